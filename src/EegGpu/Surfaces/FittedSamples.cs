using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Surfaces;

/// <summary>One window's surface, its points and its trimmed mesh, in MADs.</summary>
internal sealed record SurfaceView(
    double Time,
    Quad[] Net,
    Point3[] Points,
    PlanePoint[] Trim,
    Point3[] Vertices,
    int[] Triangles
);

/// <summary>
/// A recording whose electrodes are replaced by their fitted surfaces, a block at a time as it is read. Windows are counted
/// from the start of each stretch, and never cross a gap. A cubic through their centres restores the original rate.
/// </summary>
internal sealed class FittedSamples : SampleSource
{
    private const int LeastElectrodes = 8,
        BlockSamples = 8192;

    private readonly Workspace workspace;
    private readonly Excerpt excerpt;
    private readonly RadialFit fit;
    private readonly int window;
    private readonly double[] volts;
    private readonly float[][] scores;

    public FittedSamples(Recording recording, SurfaceOptions options, Device device, ICollection<string> warnings)
    {
        options.Validate();
        int[] rows = PlacedChannels.Choose(recording, new Selection(), warnings);
        if (rows.Length < LeastElectrodes)
            throw new InputException(
                $"A surface needs at least {LeastElectrodes} electrodes with a position, and there are {rows.Length}. Give positions with `Electrodes`, or choose more `Channels`."
            );
        (excerpt, window, workspace) = (
            Excerpt.Of(recording, new Selection(), warnings, rows),
            options.Window,
            new Workspace(device)
        );
        fit = new RadialFit(workspace, PlacedChannels.Plane(recording, rows), options);
        Scores = new MadScores(excerpt, fit.Patch.Neighbours, options);
        if (Scores.Unspread.Length > 0)
            warnings.Add(
                $"These channels have a MAD of zero, and were scaled like the others: {Wording.List(Scores.Unspread, 8)}."
            );
        (volts, scores) = (
            new double[rows.Length * (BlockSamples + 6 * window)],
            [.. rows.Select(_ => new float[BlockSamples + 6 * window])]
        );
    }

    public MadScores Scores { get; }

    public Recording Recording => excerpt.Recording with { Source = this, Noise = null, Ica = null };

    public int Electrodes => excerpt.Channels.Length;

    public long Windows => excerpt.Windows.Sum(stretch => (stretch.Count + window - 1) / window);

    /// <summary>Last windows that were filled up with their own last sample.</summary>
    public int ShortWindows => excerpt.Windows.Count(stretch => stretch.Count % window != 0);

    public CancellationToken Cancellation { get; init; }

    public override bool NeedsDouble => excerpt.Recording.Source.NeedsDouble;

    public override void Read(int epoch, ReadOnlySpan<int> channels, long first, int count, Span<double> target)
    {
        int[] rows = [.. channels.ToArray().Select(channel => Array.IndexOf(excerpt.Channels, channel))];
        for (int i = 0; i < rows.Length; i++)
            if (rows[i] < 0)
                excerpt.Recording.Source.Read(
                    epoch,
                    channels.Slice(i, 1),
                    first,
                    count,
                    target.Slice(i * count, count)
                );
        foreach (var home in excerpt.Windows.Where(stretch => stretch.Epoch == epoch))
            for (
                long from = Math.Max(first, home.First), end = Math.Min(first + count, home.First + home.Count);
                from < end;
                from += BlockSamples
            )
            {
                Cancellation.ThrowIfCancellationRequested();
                int length = (int)Math.Min(BlockSamples, end - from);
                long start = Math.Max(0, (from - home.First) / window - 2) * window,
                    stop = Math.Min(home.Count, ((from - home.First + length - 1) / window + 3) * window);
                int skip = (int)(from - home.First - start),
                    windows = Layout.Pieces((int)(stop - start), window);
                var scaling = Score(
                    home with
                    {
                        First = home.First + start,
                        Count = stop - start,
                    },
                    skip..(skip + length)
                );
                float[] fitted = fit.Fit(scores, windows);
                HostWork.For(Electrodes, row =>
                    Restore(fitted, windows, row, scaling, skip, volts.AsSpan(row * length, length))
                );
                for (int i = 0; i < rows.Length; i++)
                    if (rows[i] >= 0)
                        volts.AsSpan(rows[i] * length, length).CopyTo(target[(int)(i * count + from - first)..]);
            }
    }

    /// <summary>The window that holds a time, in the first epoch; by default the middle one.</summary>
    public SurfaceView View(double? time)
    {
        var home = time is null
            ? excerpt.Windows[0]
            : excerpt
                .Windows.Where(stretch =>
                    time >= stretch.StartTime && time < stretch.StartTime + stretch.Count / excerpt.SampleRate
                )
                .Cast<Stretch?>()
                .FirstOrDefault()
                ?? throw new InputException(
                    Invariant(
                        $"`At` is {time} s, where the recording has no sample. Give a time within it, in seconds."
                    )
                );
        long start =
            (time is { } at ? (long)((at - home.StartTime) * excerpt.SampleRate) : home.Count / 2) / window * window;
        Score(home with { First = home.First + start, Count = Math.Min(window, home.Count - start) }, ..0);
        fit.Surfaces(scores, 1);
        var (parameters, triangles) = fit.Patch.Mesh();
        return new SurfaceView(
            home.StartTime + start / excerpt.SampleRate,
            fit.Fitter.Net,
            [
                .. fit
                    .Fitter.Points.Targets.Take(Electrodes * window)
                    .Select(point => new Point3(point.X, point.Y, point.Z)),
            ],
            fit.Patch.Trim,
            fit.Fitter.Evaluate(parameters),
            triangles
        );
    }

    public override void Dispose() => workspace.Dispose();

    private Scaling Score(Stretch stretch, Range counted)
    {
        int count = (int)stretch.Count;
        excerpt.Read(stretch, volts.AsSpan(0, count * Electrodes));
        var scaling = Scores.Score(volts, count, scores, counted);
        foreach (float[] row in scores)
            row.AsSpan(count, Layout.Pieces(count, window) * window - count).Fill(row[count - 1]);
        return scaling;
    }

    /// <summary>Catmull-Rom, with the first and last windows repeated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Restore(float[] fitted, int windows, int row, Scaling scaling, int skip, Span<double> target)
    {
        var (stride, step, centre) = (fit.Stride, 1.0 / window, (window - 1) / 2.0);
        for (int before = -1, time = 0; time < target.Length; before++)
        {
            double a = At(before - 1),
                b = At(before),
                c = At(before + 1),
                d = At(before + 2),
                linear = (c - a) / 2,
                square = a - 2.5 * b + 2 * c - d / 2,
                cube = (d - a) / 2 + 1.5 * (b - c);
            for (int end = Math.Min(target.Length, (before + 1) * window + window / 2 - skip); time < end; time++)
            {
                double share = (time + skip - centre) * step - before;
                target[time] = scaling.Volts(row, time + skip, b + share * (linear + share * (square + share * cube)));
            }
        }

        double At(int index) => fitted[Math.Clamp(index, 0, windows - 1) * stride + row];
    }
}
