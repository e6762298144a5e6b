using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization;

/// <summary>Data, head and noise, joined on the channels that they share and checked. Every inverse method starts here.</summary>
internal sealed class InverseProblem
{
    /// <summary>Kernels and fits work in nA m, which keeps float32 in its middle range.</summary>
    public const double MomentUnit = 1e-9;

    // A dipole has six unknowns, and the reference takes one channel.
    private const int LeastChannels = 8;

    public InverseProblem(Recording recording, LocalizationOptions options, bool assumeWhiteNoise = false)
    {
        var noise = options.Noise ?? (options.Selection.Band is null ? recording.Noise : null);
        Warnings = [.. recording.Warnings];
        var excerpt = Excerpt.Of(recording, options.Selection, Warnings, UsableChannels(recording, options, noise));
        (Excerpt, Average) = WithoutFlatChannels(excerpt, Average.Of(excerpt));
        string[] labels = Excerpt.Labels;
        Electrodes = [.. Excerpt.Channels.Select(row => recording.Channels[row].Position ?? Point3.Unknown)];
        Head = options.Head is { } given
            ? new TabulatedModel(given, labels)
            : new ThreeShellModel(FitScalp(Electrodes), Electrodes, options.GridSpacing);

        var covariance = noise
            ?.On(labels)
            .Divide(Average.Trials * (noise.IsOfSingleTrials ? recording.AveragedTrials : 1.0));
        var patterns = recording.Projectors.Concat(noise?.Projectors ?? []).Select(projector => projector.On(labels));
        Whitener = assumeWhiteNoise
            ? Whitener.Create(
                Average,
                Dense.Identity(labels.Length) * 1e-12,
                patterns,
                options.MaxDipoles,
                [],
                "taken as white"
            )
            : Whitener.Create(Average, covariance, patterns, options.MaxDipoles, Warnings);
        Whitened = Whitener.Apply(Average.Data);
    }

    public List<string> Warnings { get; }

    public Excerpt Excerpt { get; }

    public Average Average { get; }

    public Point3[] Electrodes { get; }

    public ForwardModel Head { get; }

    public Whitener Whitener { get; }

    /// <summary>[component, time].</summary>
    public Matrix Whitened { get; }

    /// <summary>The components, padded to the lanes.</summary>
    public int Stride => Layout.PadToLanes(Whitener.Rank);

    /// <summary>The device memory of <see cref="GridGains"/> at its peak.</summary>
    public long GainBytes => 12L * Head.Points.Length * (Stride + Layout.PadToLanes(Head.ChannelCount));

    /// <summary>[component, 3 point + axis], per nA m.</summary>
    public Matrix GainsAt(IReadOnlyList<Point3> places) => Whitener.Apply(Head.GainsAt(places)) * MomentUnit;

    public GainTable GridGains(Workspace workspace)
    {
        var gains = new GainTable(
            workspace.Allocate<float>(3L * Head.Points.Length * Stride),
            Head.Points.Length,
            Stride
        );
        using var scratch = new Workspace(workspace.Device);
        var whitener = scratch.Upload<float>((Whitener.Transposed.Transpose() * MomentUnit).ToPaddedColumns(Stride));
        var product = new MultiplyMatrices(
            Head.GridGains(scratch),
            Layout.PadToLanes(Head.ChannelCount),
            whitener,
            gains.Values,
            3 * gains.Points,
            Head.ChannelCount,
            Stride
        );
        workspace.Device.Launch(product.Items, product);
        return gains;
    }

    private static Sphere FitScalp(Point3[] electrodes)
    {
        var scalp = Sphere.Fit(electrodes)
            ?? throw new InputException(
                "The electrode positions lie in a plane or coincide, so no head fits them. Give three-dimensional positions with `Electrodes`."
            );
        return scalp.Radius is > 0.03 and < 0.2
            ? scalp
            : throw new InputException(
                Invariant(
                    $"The electrodes lie on a sphere of radius {scalp.Radius:G3} m, which is not a head. Give their positions in metres."
                )
            );
    }

    private int[] UsableChannels(Recording recording, LocalizationOptions options, NoiseCovariance? noise)
    {
        int[] rows = ChannelChoice.Choose(recording, options.Selection);
        if (
            options.Selection.Channels is null
            && recording
                .Channels.Where(channel =>
                    channel.IsEeg && channel.IsBad && !options.Selection.Exclude.Contains(channel.Label)
                )
                .ToArray()
                is [_, ..] marked
        )
            Warnings.Add(
                $"Left out, as marked bad in the recording: {Wording.List(marked.Select(channel => channel.Label))}."
            );
        var names = new ElectrodeNames(recording.Labels);
        if (rows.Any(row => names.IsBipolar(recording.Channels[row].Label)))
            LeaveOut(
                channel => names.IsBipolar(channel.Label),
                "bipolar",
                "Export the recording against one common reference."
            );
        if (
            rows.Select(row => recording.Channels[row].Label.Split('-'))
                .Where(parts => parts is [_, "A1" or "A2" or "M1" or "M2"])
                .DistinctBy(parts => parts[1])
                .Count() > 1
        )
            Warnings.Add(
                "The channels are referred to different ears or mastoids, and the head model takes one common reference. Sources may be misplaced."
            );
        if (rows.Length < LeastChannels)
            throw new InputException(
                $"Localization needs at least {LeastChannels} EEG channels, and there are {rows.Length}: {Wording.List(rows.Select(row => recording.Channels[row].Label))}."
            );
        if (options.Head is { } head)
        {
            LeaveOut(Outside(head.Labels), "not in the head model", $"Its channels are: {Wording.List(head.Labels)}.");
            LeaveOut(Inside(head.BadChannels), "marked bad in the head model", "Clear some of those marks.");
        }
        else
        {
            LeaveOut(
                channel => channel.Position is null,
                "without a position",
                "Give positions with `Electrodes`, or a lead field with `Head`."
            );
        }

        if (noise is not null)
        {
            LeaveOut(
                Outside(noise.Labels),
                "not in the noise covariance",
                $"Its channels are: {Wording.List(noise.Labels)}."
            );
            LeaveOut(Inside(noise.BadChannels), "marked bad in the noise covariance", "Clear some of those marks.");
        }

        return rows;

        void LeaveOut(Func<Channel, bool> unusable, string reason, string remedy)
        {
            string[] dropped =
            [
                .. rows.Select(row => recording.Channels[row]).Where(unusable).Select(channel => channel.Label),
            ];
            if (rows.Length - dropped.Length < LeastChannels)
                throw new InputException(
                    $"Localization needs at least {LeastChannels} electrodes, but {dropped.Length} of the {rows.Length} are {reason}: {Wording.List(dropped, 6)}. {remedy}"
                );
            if (dropped.Length > 0)
                Warnings.Add($"Left out, as {reason}: {Wording.List(dropped)}.");
            rows = [.. rows.Where(row => !unusable(recording.Channels[row]))];
        }
    }

    private static Func<Channel, bool> Inside(IReadOnlyList<string> labels)
    {
        var find = ChannelLabels.Finder(labels);
        return channel => find(channel.Label) >= 0;
    }

    private static Func<Channel, bool> Outside(IReadOnlyList<string> labels)
    {
        var inside = Inside(labels);
        return channel => !inside(channel);
    }

    private (Excerpt, Average) WithoutFlatChannels(Excerpt excerpt, Average average)
    {
        // A single sample has no spread, but its distance from zero tells as much.
        var seen = Dense.JoinColumns(
            average.Data.RowCount,
            [average.Data, .. average.Baselines, Dense.Zeros(average.Data.RowCount, average.Times.Length == 1 ? 1 : 0)]
        );
        double[] spreads = SignalChecks.Spreads(seen);
        SignalChecks.RequireVolts(spreads);
        bool[] flat = SignalChecks.FindFlat(spreads);
        int[] kept = [.. Enumerable.Range(0, flat.Length).Where(row => !flat[row])];
        if (kept.Length == flat.Length)
            return (excerpt, average);
        string names = Wording.List(excerpt.Labels.Where((_, row) => flat[row]));
        if (kept.Length < LeastChannels)
            throw new InputException(
                $"Localization needs at least {LeastChannels} live electrodes, but these are flat: {names}. Choose another span, or check how the file was exported."
            );
        Warnings.Add($"Left out, as flat: {names}.");
        return (excerpt with { Channels = [.. kept.Select(row => excerpt.Channels[row])] }, average.KeepRows(kept));
    }
}
