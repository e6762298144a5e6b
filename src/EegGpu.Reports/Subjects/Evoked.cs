using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Results;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>An averaged response at the electrodes. <see cref="EvokedFigure"/> draws it.</summary>
internal sealed class Evoked
{
    // As in MNE's plot_joint: three peaks, each the highest within a thirtieth of the span on either side.
    private const int MostPeaks = 3;
    private const int PeakReaches = 30;

    // A peak under this share of the highest would be a blank map.
    private const double LeastPeak = 0.2;

    // Data that is not known to be an average is a response if it starts before zero, and ends within these seconds.
    private const double LatestEnd = 3;

    // A recording with more samples than this is no response, wherever its time starts.
    private const int MostSamples = 50_000;

    /// <param name="times">Seconds.</param>
    /// <param name="volts">[channel, time]. A value that is not a number counts as zero.</param>
    /// <param name="channels">Those without a position have a trace, and no place on the maps.</param>
    public Evoked(IReadOnlyList<double> times, double[,] volts, IReadOnlyList<Channel> channels)
        : this(times, (channel, time) => volts[channel, time], channels) { }

    /// <inheritdoc cref="Evoked(IReadOnlyList{double}, double[,], IReadOnlyList{Channel})"/>
    public Evoked(IReadOnlyList<double> times, NdArray<float> volts, IReadOnlyList<Channel> channels)
        : this(times, (channel, time) => volts[channel, time], channels) { }

    public Evoked(ScalpSeries scalp)
        : this(scalp.Times, (channel, time) => scalp.Values[time, channel], [.. scalp.Channels.Select(Unplaced)])
    {
        Placed = [.. Enumerable.Range(0, Labels.Length)];
        Electrodes = scalp.Electrodes;
    }

    private Evoked(IReadOnlyList<double> times, Func<int, int, double> volts, IReadOnlyList<Channel> channels)
    {
        double[] FrameAt(int time) => [.. channels.Select((_, channel) => volts(channel, time)).Select(ZeroIfUnknown)];
        Times = times;
        Labels = [.. channels.Select(channel => channel.Label)];
        Frames = [.. Enumerable.Range(0, times.Count).Select(FrameAt)];
        FieldPower = [.. Frames.Select(frame => frame.PopulationStandardDeviation())];
        (Placed, var plane) = ScalpPicture.Place(channels);
        Electrodes = plane?.Places ?? [];
        Peaks = FindPeaks();
    }

    public IReadOnlyList<double> Times { get; }

    public string[] Labels { get; }

    /// <summary>[time][channel], in volts.</summary>
    public double[][] Frames { get; }

    /// <summary>The global field power at each time: the standard deviation over the channels, in volts.</summary>
    public double[] FieldPower { get; }

    /// <summary>The samples at its highest peaks from time zero on, in order of time.</summary>
    public int[] Peaks { get; }

    /// <summary>The channels that have a place on a map; empty if too few have a position.</summary>
    public int[] Placed { get; }

    /// <summary>Those channels' places.</summary>
    public IReadOnlyList<PlanePoint> Electrodes { get; }

    /// <inheritdoc cref="ScalpReference.Of"/>
    public string Reference => ScalpReference.Of(Frames);

    /// <summary>Null for continuous data.</summary>
    public static Evoked? Of(ScalpSeries scalp, Coverage? coverage) =>
        IsResponse(scalp.Times, coverage) ? new Evoked(scalp) : null;

    /// <summary>The data that the sources were fitted to; null if it is continuous, or was not stored.</summary>
    public static Evoked? Of(LocalizationResult result) =>
        result.Fit.Data.Values.Length > 0 && IsResponse(result.Times, result.Coverage)
            ? new Evoked(result.Times, result.Fit.Data, result.Fit.Channels)
            : null;

    /// <summary>
    /// The mean of the epochs at the good EEG channels, less its mean before time zero; null for continuous data.
    /// </summary>
    public static Evoked? Of(Recording recording)
    {
        double end = recording.StartTime + recording.SampleCount / recording.SampleRate;
        bool isResponse = recording.IsEpoched || recording.AveragedTrials > 1 || SpansEvent(recording.StartTime, end);
        var good = recording.Channels.Index().Where(one => one.Item is { Type: "eeg", IsBad: false }).ToArray();
        if (!isResponse || good.Length == 0 || recording.Gaps.Count > 0 || recording.SampleCount > MostSamples)
            return null;

        double[] times = [.. Enumerable.Range(0, (int)recording.SampleCount).Select(time => recording.TimeOf(time))];
        double[][] traces = MeanOfEpochs(recording, [.. good.Select(one => one.Index)]);
        int before = times.Count(time => time < 0);
        double[] baselines = [.. traces.Select(trace => trace.Take(before).DefaultIfEmpty().Average())];
        double Volts(int channel, int time) => traces[channel][time] - baselines[channel];
        return new Evoked(times, Volts, [.. good.Select(one => one.Item)]);
    }

    /// <summary>The placed channels' microvolts at one sample.</summary>
    public IEnumerable<double> OnScalp(int sample) => Placed.Select(channel => Frames[sample][channel] * 1e6);

    private static bool IsResponse(IReadOnlyList<double> times, Coverage? coverage) =>
        times.Count is > 0 and <= MostSamples && (coverage?.Trials.Count > 0 || SpansEvent(times[0], times[^1]));

    private static bool SpansEvent(double start, double end) => start < 0 && end <= LatestEnd;

    private static Channel Unplaced(string label) => new(label);

    private static double ZeroIfUnknown(double volts) => double.IsFinite(volts) ? volts : 0;

    private static double[][] MeanOfEpochs(Recording recording, int[] rows)
    {
        int samples = (int)recording.SampleCount;
        double[][] means = [.. rows.Select(_ => new double[samples])];
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
        {
            var volts = recording.Read(first: 0, samples, epoch);
            foreach (var (channel, row) in rows.Index())
            {
                for (int time = 0; time < samples; time++)
                    means[channel][time] += ZeroIfUnknown(volts[row, time]) / recording.EpochCount;
            }
        }

        return means;
    }

    private int[] FindPeaks()
    {
        int reach = Math.Max(1, Times.Count / PeakReaches);
        bool IsPeak(int sample)
        {
            int first = Math.Max(0, sample - reach);
            var around = Enumerable.Range(first, Math.Min(Times.Count, sample + reach + 1) - first);
            return around.All(other => other == sample || FieldPower[other] < FieldPower[sample]);
        }

        // An end of the span is no peak, though it is shown if there is none.
        var all = Enumerable.Range(0, Times.Count);
        var inner = all.Skip(1).SkipLast(1).Where(sample => Times[sample] >= 0 || Times[^1] <= 0);
        int[] highest = [.. inner.Where(IsPeak).OrderByDescending(sample => FieldPower[sample]).Take(MostPeaks)];
        var clear = highest.Where(sample => FieldPower[sample] >= LeastPeak * FieldPower[highest[0]]);
        return [.. clear.DefaultIfEmpty(all.MaxBy(sample => FieldPower[sample])).Order()];
    }
}
