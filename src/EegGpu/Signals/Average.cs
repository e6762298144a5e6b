using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>An excerpt in memory as one time course: its trials averaged, or its pieces end to end, less the baseline's mean.</summary>
internal sealed record Average
{
    // Beyond this, more baseline no longer improves a covariance.
    private const int MostNoiseSamples = 50_000;

    // A stretch this long is raw data, whose mean is the amplifier's offset. In a shorter one the mean may be the signal.
    private const double RawSeconds = 2;

    /// <summary>[channel, time] in volts.</summary>
    public required Matrix Data { get; init; }

    public required double[] Times { get; init; }

    /// <summary>The columns that follow a gap.</summary>
    public required int[] Restarts { get; init; }

    /// <summary>The columns outside the baseline; all of them, if the window lies inside it.</summary>
    public required int[] Active { get; init; }

    /// <summary>Each trial's baseline less its mean, at the noise level of the average.</summary>
    public required IReadOnlyList<Matrix> Baselines { get; init; }

    public required int Trials { get; init; }

    public static Average Of(Excerpt excerpt)
    {
        int channels = excerpt.Channels.Length,
            trials = excerpt.HasTrials ? excerpt.Windows.Count : 1;
        var baselines = new List<Matrix>();
        var offset = new double[channels];
        long baselineSamples = excerpt.Baselines.Sum(stretch => stretch.Count),
            kept = 0;
        foreach (var stretch in excerpt.Baselines)
        {
            var baseline = excerpt.Read(stretch);
            double[] mean = baseline.MeanColumn();
            Dense.AddScaled(offset, mean, (double)stretch.Count / baselineSamples);
            if (kept >= MostNoiseSamples || stretch.Count < 2)
                continue;
            baseline.AddToColumns(mean, -1);
            baselines.Add(
                baseline.ColumnRange(0, (int)Math.Min(stretch.Count, MostNoiseSamples))
                    * Math.Sqrt(stretch.Count / (stretch.Count - 1.0) / trials)
            );
            kept += stretch.Count;
        }

        var pieces = excerpt.HasTrials ? [MeanTrial(excerpt)] : excerpt.Windows.Select(excerpt.Read).ToArray();
        bool isRaw = !excerpt.Recording.IsEpoched && excerpt.Recording.SampleCount / excerpt.SampleRate > RawSeconds;
        if (baselineSamples == 0 && isRaw)
            foreach (var (piece, window) in pieces.Zip(excerpt.Windows))
                piece.AddToColumns(excerpt.HasTrials ? piece.MeanColumn() : OffsetAround(excerpt, window, piece), -1);
        var data = Dense.JoinColumns(channels, pieces);
        data.AddToColumns(offset, -1);

        double[] times = excerpt.Times();
        double half = 0.5 / excerpt.SampleRate;
        var quiet = excerpt
            .Baselines.Take(excerpt.HasTrials ? 1 : int.MaxValue)
            .Select(part => (From: part.StartTime - half, To: part.StartTime + part.Count / excerpt.SampleRate - half))
            .ToArray();
        int[] active =
        [
            .. Enumerable
                .Range(0, times.Length)
                .Where(i => !quiet.Any(part => times[i] > part.From && times[i] < part.To)),
        ];
        return new Average
        {
            Data = data,
            Times = times,
            Restarts =
            [
                .. Enumerable.Range(1, pieces.Length - 1).Select(i => pieces.Take(i).Sum(piece => piece.ColumnCount)),
            ],
            Active = active.Length > 0 ? active : [.. Enumerable.Range(0, times.Length)],
            Baselines = baselines,
            Trials = trials,
        };
    }

    public Average KeepRows(int[] rows) =>
        this with
        {
            Data = Pick(Data, rows),
            Baselines = [.. Baselines.Select(baseline => Pick(baseline, rows))],
        };

    private static Matrix Pick(Matrix matrix, int[] rows) => matrix.Transpose().PickColumns(rows).Transpose();

    private static Matrix MeanTrial(Excerpt excerpt)
    {
        var mean = Dense.Zeros(excerpt.Channels.Length, (int)excerpt.Length);
        foreach (var trial in excerpt.Windows)
            Dense.AddScaled(
                mean.AsColumnMajorArray(),
                excerpt.Read(trial).AsColumnMajorArray(),
                1.0 / excerpt.Windows.Count
            );
        return mean;
    }

    /// <summary>The mean of a window, widened if it is so short that its own mean would be its signal, as at a spike.</summary>
    private static double[] OffsetAround(Excerpt excerpt, Stretch window, Matrix piece)
    {
        long margin = (long)(RawSeconds * excerpt.SampleRate - window.Count) / 2;
        if (margin <= 0)
            return piece.MeanColumn();
        var home = excerpt.Home(window);
        long first = Math.Max(home.First, window.First - margin),
            end = Math.Min(home.First + home.Count, window.First + window.Count + margin);
        return excerpt
            .Read(new Stretch(0, first, end - first, window.StartTime - (window.First - first) / excerpt.SampleRate))
            .MeanColumn();
    }
}
