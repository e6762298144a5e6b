using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>
/// A recording whose electrodes are replaced by their fitted surfaces, a block at a time as it is read. Windows are
/// counted from the start of each stretch, and never cross a gap. A cubic through their centres restores the rate.
/// </summary>
internal sealed class FittedSamples : SampleSource
{
    private const int LeastElectrodes = 8;
    private const int BlockSamples = 16_384;
    private const int ChannelsListed = 8;

    // The cubic at a sample reaches two windows to either side, and a block may begin and end within a window.
    private const int WindowsBeside = 2;
    private const int SpareWindows = 2 * (WindowsBeside + 1);

    // The half-power point of a window's mean and the cubic between windows, in cycles a window.
    private const double HalfPowerCycles = 0.32;

    private readonly Workspace workspace;
    private readonly Trials all;
    private readonly RadialFit fit;
    private readonly MadScores scorer;
    private readonly Impulses? impulses;
    private readonly int window;

    // One block: [electrode, sample] in volts, and [electrode][sample] as scores.
    private readonly double[] volts;
    private readonly float[][] scores;

    // In each stretch, the outliers have been counted up to this sample, however often it was read.
    private readonly long[] countedUpTo;
    private OutlierCounts outliers;

    public FittedSamples(
        Recording recording,
        FitOptions options,
        bool keepBad,
        Device device,
        ICollection<string> warnings
    )
    {
        int[] rows = PlacedChannels.Choose(recording, new Selection(), warnings);
        if (rows.Length < LeastElectrodes)
        {
            throw new InputException(
                $"A surface needs at least {LeastElectrodes} electrodes with a position, and there are {rows.Length}. "
                    + "Give positions with `Electrodes`, or choose more `Channels`."
            );
        }

        // Every sample is fitted, but only good ones set the scale.
        all = Trials.Whole(recording, rows, keepBad: true);
        var good = Trials.Whole(recording, rows, keepBad);
        if (good.BadSamples > 0 && options.Mad == MadAxis.Time)
            warnings.Add($"Left {BadSpans.Describe(good)}, which is marked as bad, out of each channel's scale.");

        window = options.Window;
        int longest = BlockSamples + SpareWindows * window;
        int mostWindows = (int)(Math.Min(longest, recording.SampleCount + SpareWindows * window) / window);
        workspace = new Workspace(device);
        fit = workspace.DisposeOnFailure(() =>
            new RadialFit(workspace, PlacedChannels.Plane(recording, rows), options, mostWindows)
        );
        scorer = workspace.DisposeOnFailure(() => new MadScores(good, fit.Patch.Neighbours, options, device.Threads));
        if (options.OutlierRule == OutlierRule.Neighbours)
        {
            impulses = workspace.DisposeOnFailure(() =>
                new Impulses(all, good, fit.Patch.Directions, options.Outlier, device.Threads)
            );
        }

        if (ZeroMad.Length > 0)
        {
            string labels = Wording.List(ZeroMad, ChannelsListed);
            warnings.Add($"These channels have a MAD of zero, and were scaled like the others: {labels}.");
        }

        volts = new double[rows.Length * longest];
        scores = [.. rows.Select(_ => new float[longest])];
        countedUpTo = [.. all.Windows.Select(stretch => stretch.First)];
    }

    public Recording Recording => all.Recording with { Source = this, Noise = null, Ica = null };

    public string[] ZeroMad => scorer.Unspread;

    public CancellationToken Cancellation { get; init; }

    public override bool NeedsDouble => all.Recording.Source.NeedsDouble;

    private int Electrodes => all.Channels.Length;

    /// <summary>About the highest frequency that windows of this length keep, in hertz.</summary>
    public static double Bandwidth(double sampleRate, int window) =>
        window == 1 ? sampleRate / 2 : HalfPowerCycles * sampleRate / window;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        int[] electrodes = [.. channels.ToArray().Select(channel => Array.IndexOf(all.Channels, channel))];
        for (int i = 0; i < electrodes.Length; i++)
        {
            if (electrodes[i] < 0)
                all.Recording.Source.Read(epoch, channels.Slice(i, 1), first, count, target.Slice(i * count, count));
        }

        foreach (var (stretch, from, length) in Blocks(epoch, first, first + count))
        {
            FitBlock(stretch, from, length);
            for (int i = 0; i < electrodes.Length; i++)
            {
                if (electrodes[i] >= 0)
                    volts.AsSpan(electrodes[i] * length, length).CopyTo(target[(int)(i * count + from - first)..]);
            }
        }
    }

    /// <summary>Scores whatever has not been read yet, which is far less work than fitting it.</summary>
    public OutlierCounts CountOutliers()
    {
        foreach (var (stretch, home) in all.Windows.Index())
        {
            while (countedUpTo[stretch] < home.End)
            {
                Cancellation.ThrowIfCancellationRequested();
                long from = countedUpTo[stretch];
                long length = Math.Min(BlockSamples, home.End - from);
                ScoreAndCount(stretch, home with { First = from, Count = length });
            }
        }

        return outliers;
    }

    /// <summary>The window that holds a time, in the first epoch; by default the middle one.</summary>
    public SurfaceView View(double? time)
    {
        var home = time is { } wanted ? StretchAt(wanted) : all.Windows[0];
        long sample = time is { } at ? (long)((at - home.StartTime) * all.SampleRate) : home.Count / 2;
        long start = sample / window * window;
        var shown = home.Part(start, Math.Min(window, home.Count - start), all.SampleRate);
        Score(shown, counted: ..0);
        fit.Surfaces(scores, windows: 1);

        var (parameters, triangles) = fit.Patch.Mesh();
        var points = fit.Fitter.Points.Targets.Take(Electrodes * window);
        int side = fit.Patch.Net.Side;
        return new SurfaceView
        {
            Time = shown.StartTime,
            ControlNet = new NdArray<float>([.. fit.Fitter.Net.SelectMany(ControlNet.Numbers)], side, side, 4),
            Points = [.. points.Select(point => new Point3(point.X, point.Y, point.Z))],
            Trim = fit.Patch.Trim,
            Vertices = [.. fit.Fitter.Evaluate(parameters)],
            Triangles = new NdArray<int>(triangles, triangles.Length / 3, 3),
        };
    }

    public override void Dispose() => workspace.Dispose();

    private Stretch StretchAt(double time)
    {
        foreach (var stretch in all.Windows)
        {
            if (time >= stretch.StartTime && time < stretch.StartTime + stretch.Count / all.SampleRate)
                return stretch;
        }

        throw new InputException(
            Invariant($"`At` is {time} s, where the recording has no sample. Give a time within it, in seconds.")
        );
    }

    private IEnumerable<(int Stretch, long From, int Length)> Blocks(int epoch, long first, long end)
    {
        foreach (var (stretch, home) in all.Windows.Index().Where(one => one.Item.Epoch == epoch))
        {
            long stop = Math.Min(end, home.End);
            for (long from = Math.Max(first, home.First); from < stop; from += BlockSamples)
                yield return (stretch, from, (int)Math.Min(BlockSamples, stop - from));
        }
    }

    /// <summary>Leaves the fitted samples in the volts, as [electrode, sample].</summary>
    private void FitBlock(int stretch, long from, int length)
    {
        Cancellation.ThrowIfCancellationRequested();
        var home = all.Windows[stretch];
        long offset = from - home.First;
        long start = Math.Max(0, offset / window - WindowsBeside) * window;
        long stop = Math.Min(home.Count, ((offset + length - 1) / window + WindowsBeside + 1) * window);
        var scaling = ScoreAndCount(stretch, home.Part(start, stop - start, all.SampleRate));

        int windows = Layout.Pieces((int)(stop - start), window);
        int skip = (int)(offset - start);
        float[] fitted = fit.Fit(scores, windows);
        workspace.Device.Threads.For(Electrodes, row =>
            Restore(fitted, windows, row, scaling, skip, volts.AsSpan(row * length, length))
        );
    }

    /// <summary>Counts the part's outliers if it goes on from where counting had got to.</summary>
    private Scaling ScoreAndCount(int stretch, Stretch part)
    {
        long counted = countedUpTo[stretch];
        if (counted < part.First || counted >= part.End)
            return Score(part, counted: ..0).Scaling;

        var (scaling, found) = Score(part, counted: (int)(counted - part.First)..);
        outliers = new OutlierCounts(outliers.Replaced + found.Replaced, outliers.Kept + found.Kept);
        countedUpTo[stretch] = part.End;
        return scaling;
    }

    /// <summary>Fills the scores, and a short last window with its own last score.</summary>
    private (Scaling Scaling, OutlierCounts Outliers) Score(Stretch part, Range counted)
    {
        int count = (int)part.Count;
        var mended = impulses?.Read(part, volts, counted);
        if (mended is null)
            all.Read(part, volts.AsSpan(0, count * Electrodes));
        var (scaling, found) = scorer.Score(volts, count, scores, counted);
        int padding = Layout.Pieces(count, window) * window - count;
        foreach (float[] row in scores)
            row.AsSpan(count, padding).Fill(row[count - 1]);
        return (scaling, mended ?? found);
    }

    /// <summary>One electrode's volts by a Catmull-Rom spline, with the first and last windows repeated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restore(float[] fitted, int windows, int row, Scaling scaling, int skip, Span<double> target)
    {
        int stride = fit.Stride;
        double step = 1.0 / window;
        double centre = (window - 1) / 2.0;
        int time = 0;
        for (int before = -1; time < target.Length; before++)
        {
            // The cubic from the centre of the window before a sample to that of the next.
            double earlier = At(before - 1);
            double start = At(before);
            double end = At(before + 1);
            double later = At(before + 2);
            double linear = (end - earlier) / 2;
            double square = earlier - 2.5 * start + 2 * end - later / 2;
            double cube = (later - earlier) / 2 + 1.5 * (start - end);

            int nextCentre = Math.Min(target.Length, (before + 1) * window + window / 2 - skip);
            for (; time < nextCentre; time++)
            {
                double share = (time + skip - centre) * step - before;
                double score = start + share * (linear + share * (square + share * cube));
                target[time] = scaling.Volts(row, time + skip, score);
            }
        }

        double At(int index) => fitted[Math.Clamp(index, 0, windows - 1) * stride + row];
    }
}
