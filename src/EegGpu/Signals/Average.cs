using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// One time course in memory, less the baseline's mean: trials averaged, or continuous data's pieces.
/// </summary>
internal sealed class Average
{
    // Beyond this, more baseline no longer improves a covariance.
    private const int MostNoiseSamples = 50_000;

    // A stretch this long is raw data, whose mean is the amplifier's offset. In a shorter one it may be the signal.
    private const double RawSeconds = 2;

    private readonly Trials trials;

    private Average(Trials trials, Matrix[] pieces, IReadOnlyList<Matrix> baselines)
    {
        this.trials = trials;
        Pieces = pieces;
        Baselines = baselines;
        Restarts = [.. RunningTotals(pieces.SkipLast(1).Select(piece => piece.ColumnCount))];
    }

    /// <summary>[channel, time] in volts: the mean trial, or each piece between gaps.</summary>
    public Matrix[] Pieces { get; }

    /// <summary>The pieces end to end.</summary>
    public Matrix Data => field ??= Pieces is [var only] ? only : Dense.JoinColumns(Pieces[0].RowCount, Pieces);

    /// <summary>The seconds of each column of the data.</summary>
    public double[] Times => field ??= trials.Times();

    /// <summary>The columns that follow a gap.</summary>
    public int[] Restarts { get; }

    /// <summary>The columns outside the baseline; all of them, if the window lies inside it.</summary>
    public int[] Active => field ??= ActiveColumns();

    /// <summary>Each trial's baseline less its mean, at the noise level of the average, as [channel, time].</summary>
    public IReadOnlyList<Matrix> Baselines { get; }

    /// <summary>1 for continuous data.</summary>
    public int TrialCount => Math.Max(1, trials.Kept.Count);

    /// <inheritdoc cref="Trials.Average"/>
    public static Average Of(Trials trials, bool removeOffset)
    {
        var (baselineMean, noise) = ReadBaselines(trials);
        var windows = trials.Windows.Select(trials.Read);
        Matrix[] pieces = trials.IsContinuous ? [.. windows] : [Trials.Mean(windows, trials.Windows.Count)];

        var recording = trials.Recording;
        bool isRaw = !recording.IsEpoched && recording.SampleCount / recording.SampleRate > RawSeconds;
        bool usesOwnMean = removeOffset && isRaw && trials.Baselines.Count == 0;
        foreach (var (piece, window) in pieces.Zip(trials.Windows))
            piece.AddToColumns(usesOwnMean ? OffsetAround(trials, window, piece) : baselineMean, -1);
        return new Average(trials, pieces, noise);
    }

    public Average KeepRows(int[] rows) =>
        new(
            trials,
            [.. Pieces.Select(piece => piece.PickRows(rows))],
            [.. Baselines.Select(baseline => baseline.PickRows(rows))]
        );

    private static IEnumerable<int> RunningTotals(IEnumerable<int> counts)
    {
        int total = 0;
        foreach (int count in counts)
        {
            total += count;
            yield return total;
        }
    }

    /// <summary>Each channel's mean over all the baselines, and what varies about each baseline's own mean.</summary>
    private static (double[] Mean, List<Matrix> Noise) ReadBaselines(Trials trials)
    {
        var overall = new double[trials.Channels.Length];
        List<Matrix> noise = [];
        long total = trials.Baselines.Sum(stretch => stretch.Count);
        long kept = 0;
        foreach (var stretch in trials.Baselines)
        {
            var baseline = trials.Read(stretch);
            double[] own = baseline.MeanColumn();
            Dense.AddScaled(overall, own, (double)stretch.Count / total);
            if (kept >= MostNoiseSamples || stretch.Count < 2)
                continue;

            // Taking the mean out cost one degree of freedom, and averaging divides the variance by the trials.
            double variance = stretch.Count / (stretch.Count - 1.0) / Math.Max(1, trials.Kept.Count);
            baseline.AddToColumns(own, -1);
            noise.Add(baseline.ColumnRange(0, (int)Math.Min(stretch.Count, MostNoiseSamples)) * Math.Sqrt(variance));
            kept += stretch.Count;
        }

        return (overall, noise);
    }

    /// <summary>
    /// A piece's mean, over a wider span if it is so short that its mean is its signal, as at a spike.
    /// </summary>
    private static double[] OffsetAround(Trials trials, Stretch window, Matrix piece)
    {
        long margin = (long)(RawSeconds * trials.SampleRate - window.Count) / 2;
        if (margin <= 0 || !trials.IsContinuous)
            return piece.MeanColumn();

        var home = trials.Home(window);
        long first = Math.Max(home.First, window.First - margin);
        long end = Math.Min(home.End, window.End + margin);
        return trials.Read(home.Part(first - home.First, end - first, trials.SampleRate)).MeanColumn();
    }

    private int[] ActiveColumns()
    {
        double half = 0.5 / trials.SampleRate;
        var baselines = trials.IsContinuous ? trials.Baselines : trials.Baselines.Take(1);
        TimeRange[] quiet =
        [
            .. baselines.Select(part => new TimeRange(
                part.StartTime - half,
                part.StartTime + part.Count / trials.SampleRate - half
            )),
        ];

        int[] all = [.. Enumerable.Range(0, Times.Length)];
        int[] active =
        [
            .. all.Where(column => !quiet.Any(span => Times[column] > span.From && Times[column] < span.To)),
        ];
        return active.Length > 0 ? active : all;
    }
}
