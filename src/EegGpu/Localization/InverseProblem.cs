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
        var trials = Trials.Cut(recording, options.Selection, threads, Warnings, usable);
        if (options is { Method: LocalizationMethod.Filter, Selection.KeepBad: false })
            trials = GrossTrials.Without(trials, Warnings);
        (Trials, Average) = UsableChannels.WithoutFlat(trials, trials.Average(removeOffset: true), Warnings);

        var electrodes = Trials.Positions;
        Head = options.Head is { } given
            ? new TabulatedModel(options.GreyMatter ? given.InGreyMatter() : given, Trials.Labels)
            : new ThreeShellModel(Sphere.OfScalp(electrodes), electrodes, options.GridSpacing);
        Whitener = CreateWhitener(options, noise);
    }

    private InverseProblem(InverseProblem original, Whitener whitener)
    {
        Warnings = original.Warnings;
        Doubts = original.Doubts;
        Trials = original.Trials;
        Average = original.Average;
        Head = original.Head;
        Whitener = whitener;
    }

    public List<string> Warnings { get; }

    /// <summary>The warnings that put the sources themselves in doubt, which whatever builds on them repeats.</summary>
    public List<string> Doubts { get; } = [];

    public Trials Trials { get; }

    public Average Average { get; }

    public ForwardModel Head { get; }

    public Whitener Whitener { get; }

    /// <summary>[component, time].</summary>
    public Matrix Whitened => field ??= Whitener.Apply(Average.Data);

    /// <summary>The components, padded to the lanes.</summary>
    public int Stride => Layout.PadToLanes(Whitener.Rank);

    /// <summary>The device memory of <see cref="GridGains"/> at its peak, when it holds the gains twice.</summary>
    public long GainBytes => 3L * sizeof(float) * Head.Points.Length * (Stride + Layout.PadToLanes(Head.ChannelCount));

    public void Doubt(string warning)
    {
        Warnings.Add(warning);
        Doubts.Add(warning);
    }

    /// <summary>The same data and head under another noise. Both share their warnings.</summary>
    public InverseProblem With(Whitener whitener) => new(this, whitener);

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

        double averagedBefore = noise is { IsOfSingleTrials: true } ? recording.AveragedTrials : 1;
        var covariance = noise?.On(labels).Divide(Average.TrialCount * averagedBefore);
        return Whitener.Create(Average, covariance, patterns, options.MaxDipoles, Warnings);
    }
}
