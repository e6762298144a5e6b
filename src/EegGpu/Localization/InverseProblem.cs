using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization;

/// <summary>
/// Data, head and noise, joined on the channels that they share and checked. Every method starts here.
/// </summary>
internal sealed class InverseProblem
{
    /// <summary>Kernels and fits work in nA m, which keeps float32 in its middle range.</summary>
    public const double MomentUnit = 1e-9;

    // Where only the noise's shape matters, its level is put at 1 µV.
    private const double NominalVariance = 1e-12;

    public InverseProblem(Recording recording, LocalizationOptions options, HostThreads threads)
    {
        // A stored covariance is of the unfiltered data.
        var noise = options.Noise ?? (options.Selection.Band is null ? recording.Noise : null);
        Warnings = [.. recording.Warnings, .. noise?.Warnings ?? [], .. options.Head?.Warnings ?? []];
        int[] usable = new UsableChannels(recording, Warnings).Choose(options, noise);

        // Induced power takes its band within each window, where a filter would suffer from an epoch's edges.
        var selection = options.Induced ? options.Selection with { Band = null } : options.Selection;
        var contrast = Contrast.Cut(selection, one => Cut(recording, one, options, threads, Warnings, usable));
        var trials = contrast.AsOne();
        (Trials, Average) = UsableChannels.WithoutFlat(trials, trials.Average(removeOffset: true), Warnings);
        Contrast = contrast.With(Trials.Channels);

        var electrodes = Trials.Positions;
        Head = options.Head is { } given
            ? new TabulatedModel(options.GreyMatter ? given.InGreyMatter() : given, Trials.Labels)
            : new ThreeShellModel(Sphere.OfScalp(electrodes), electrodes, options.GridSpacing);
        Whitener = CreateWhitener(options, noise);
    }

    private InverseProblem(InverseProblem original, Whitener whitener, ForwardModel head)
    {
        Warnings = original.Warnings;
        Doubts = original.Doubts;
        Trials = original.Trials;
        Contrast = original.Contrast;
        Average = original.Average;
        Head = head;
        Whitener = whitener;
    }

    public List<string> Warnings { get; }

    /// <summary>The warnings that put the sources themselves in doubt, which whatever builds on them repeats.</summary>
    public List<string> Doubts { get; } = [];

    /// <summary>What is averaged. For a contrast, they stand for the difference.</summary>
    public Trials Trials { get; }

    /// <summary>The trials as they were recorded.</summary>
    public Contrast Contrast { get; }

    public Average Average { get; }

    public ForwardModel Head { get; }

    public Whitener Whitener { get; }

    /// <summary>[component, time].</summary>
    public Matrix Whitened => field ??= Whitener.Apply(Average.Data);

    /// <summary>The components, padded to the lanes.</summary>
    public int Stride => Layout.PadToLanes(Whitener.Rank);

    /// <summary>The device memory of <see cref="GridGains"/> at its peak, when it holds the gains twice.</summary>
    public long GainBytes => 3L * sizeof(float) * Head.Points.Length * (Stride + Layout.PadToLanes(Head.ChannelCount));

    /// <summary>One condition's trials, without any so large that it would decide the result.</summary>
    public static Trials Cut(
        Recording recording,
        Selection selection,
        LocalizationOptions options,
        HostThreads threads,
        List<string> warnings,
        int[] channels
    )
    {
        var trials = Trials.Cut(recording, selection, threads, warnings, channels);
        return options.Method == LocalizationMethod.Filter && !selection.KeepBad
            ? GrossTrials.Without(trials, warnings)
            : trials;
    }

    public void Doubt(string warning)
    {
        Warnings.Add(warning);
        Doubts.Add(warning);
    }

    /// <summary>Takes back all but the first so many, which were about sources that have been given up.</summary>
    public void WithdrawDoubts(int kept)
    {
        Warnings.RemoveAll(Doubts[kept..].Contains);
        Doubts.RemoveRange(kept, Doubts.Count - kept);
    }

    /// <summary>The same data and head under another noise. Both share their warnings.</summary>
    public InverseProblem With(Whitener whitener) => new(this, whitener, Head);

    /// <summary>Likewise with another head for the same channels.</summary>
    public InverseProblem With(ForwardModel head) => new(this, Whitener, head);

    /// <summary>[component, 3 point + axis], per nA m.</summary>
    public Matrix GainsAt(IReadOnlyList<Point3> places) => Whitener.Apply(Head.GainsAt(places)) * MomentUnit;

    /// <summary>The whitened gains of the whole grid, per nA m, on the device.</summary>
    public GainTable GridGains(Workspace workspace)
    {
        int points = Head.Points.Length;
        var gains = new GainTable(workspace.Allocate<float>(3L * points * Stride), points, Stride);
        using var scratch = new Workspace(workspace.Device);
        var whitener = scratch.Upload<float>((Whitener.Transposed.Transposed() * MomentUnit).ToPaddedColumns(Stride));
        var raw = Head.GridGains(scratch);
        int rawStride = Layout.PadToLanes(Head.ChannelCount);
        var product = new MultiplyMatrices(
            Left: raw,
            LeftStride: rawStride,
            Right: whitener,
            Product: gains.Values,
            Rows: 3 * points,
            Inner: Head.ChannelCount,
            Columns: Stride
        );
        workspace.Device.Launch(product.Items, product);
        return gains;
    }

    private Whitener CreateWhitener(LocalizationOptions options, NoiseCovariance? noise)
    {
        string[] labels = Trials.Labels;
        var recording = Trials.Recording;
        var patterns = recording.Projectors.Concat(noise?.Projectors ?? []).Select(projector => projector.On(labels));

        // Independent components are themselves what a baseline would call noise.
        if (options.Method == LocalizationMethod.IcaDipoles)
        {
            var white = Dense.Identity(labels.Length) * NominalVariance;
            return Whitener.Create(Average, white, patterns, options.MaxDipoles, warnings: [], "taken as white");
        }

        double averagedBefore = noise is { IsOfSingleTrials: true } ? recording.EffectiveTrials : 1;
        var covariance = noise?.On(labels).Divide(Contrast.EffectiveTrials * averagedBefore);
        return Whitener.Create(Average, covariance, patterns, options.MaxDipoles, Warnings);
    }
}
