using EegGpu.Flow;
using EegGpu.Formats;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Reports.Subjects;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Playback;

/// <summary>
/// The electrode values that a player shows. A long recording is thinned by keeping the sample with the largest value
/// in each short run.
/// </summary>
internal sealed class Reel
{
    // These keep a player to 8 MB of the page.
    private const int MostValues = 3_000_000;
    private const int MostFrames = 15_000;

    private const int BlockSamples = 4096;

    // The colour range is passed by 1% of the frames, so that one artefact does not set it.
    private const double RangeQuantile = 0.99;
    private const double LeastRange = 1e-12;

    private Reel(IEnumerable<string> labels, Layout layout, IEnumerable<Sample> samples, long count, string note = "")
    {
        Labels = [.. labels];
        Placed = layout.Rows;
        Electrodes = layout.Places;

        int run = (int)Math.Ceiling((double)count / Math.Min(MostFrames, MostValues / Labels.Length));
        var runs = samples.Index().Chunk(run);
        var kept = runs.Select(part => part.MaxBy(sample => Peak(sample.Item.Values))).ToArray();
        Samples = [.. kept.Select(sample => sample.Index)];
        Times = [.. kept.Select(sample => sample.Item.Time)];
        Frames = [.. kept.Select(sample => sample.Item.Values)];
        Note = run > 1 ? $"{note}Thinned to the strongest sample in every {run}." : note;
    }

    public string[] Labels { get; }

    /// <summary>The rows that have a place on the map; empty if too few have a position.</summary>
    public int[] Placed { get; }

    /// <summary>Those rows' places.</summary>
    public IReadOnlyList<PlanePoint> Electrodes { get; }

    /// <summary>Which of the file's samples each frame is.</summary>
    public int[] Samples { get; }

    public double[] Times { get; }

    /// <summary>[frame][channel], in volts.</summary>
    public double[][] Frames { get; }

    /// <summary>The volts at the end of the colour scale.</summary>
    public double Range =>
        Math.Max(Frames.Select(Peak).QuantileCustom(IsAveraged ? 1 : RangeQuantile, QuantileDefinition.R7), LeastRange);

    /// <summary>If so, its traces are drawn over each other, and its highest peak is no artefact.</summary>
    public bool IsAveraged { get; private init; }

    /// <inheritdoc cref="ScalpReference.Of"/>
    public string Reference => ScalpReference.Of(Frames);

    public string Note { get; }

    public static double Peak(double[] frame) => frame.Max(Math.Abs);

    public static Reel Of(Section section) =>
        section.Result switch
        {
            _ when section.Response is { } response => Of(response),
            FlowResult flow => Of(flow.Scalp),
            MapResult map => Of(map.Scalp),
            LocalizationResult sources => Of(sources.Fit, sources.Times),
            _ => OfRecording(section.Path),
        };

    /// <summary>Its good EEG channels, or all if it has none; of an epoched one, the first epoch.</summary>
    public static Reel OfRecording(string path)
    {
        using var recording = RecordingFile.Open(path);
        int[] all = [.. Enumerable.Range(0, recording.Channels.Count)];
        int[] eeg = [.. all.Where(row => recording.Channels[row] is { Type: "eeg", IsBad: false })];
        int[] rows = eeg.Length > 0 ? eeg : all;
        Channel[] channels = [.. rows.Select(row => recording.Channels[row])];
        string note = recording.IsEpoched ? "The first epoch. " : "";
        return new Reel(
            channels.Select(channel => channel.Label),
            Layout.Of(channels),
            Read(recording, rows),
            recording.SampleCount,
            note
        );
    }

    private static Reel Of(Evoked response)
    {
        var samples = response.Times.Zip(response.Frames, (time, volts) => new Sample(time, volts));
        var layout = new Layout(response.Placed, response.Electrodes);
        return new Reel(response.Labels, layout, samples, response.Times.Count) { IsAveraged = true };
    }

    private static Reel Of(ScalpSeries scalp)
    {
        var layout = new Layout([.. Enumerable.Range(0, scalp.Channels.Count)], scalp.Electrodes);
        double[] ValuesAt(int frame) => Array.ConvertAll(scalp.Values.Row(frame), volts => (double)volts);
        var samples = scalp.Times.Select((time, frame) => new Sample(time, ValuesAt(frame)));
        return new Reel(scalp.Channels, layout, samples, scalp.Times.Count);
    }

    private static Reel Of(SensorFit fit, IReadOnlyList<double> times)
    {
        double[] ValuesAt(int frame) => [.. fit.Channels.Select((_, row) => (double)fit.Data[row, frame])];
        var samples = times.Select((time, frame) => new Sample(time, ValuesAt(frame)));
        return new Reel(fit.Channels.Select(channel => channel.Label), Layout.Of(fit.Channels), samples, times.Count);
    }

    /// <summary>A sample that is not a number shows as zero.</summary>
    private static IEnumerable<Sample> Read(Recording recording, int[] rows)
    {
        long[] edges = [0, .. recording.Gaps, recording.SampleCount];
        foreach (var (start, end) in edges.Zip(edges.Skip(1)))
        {
            for (long first = start; first < end; first += BlockSamples)
            {
                var block = recording.Read(first, (int)Math.Min(BlockSamples, end - first));
                double firstTime = recording.TimeOf(first);
                for (int sample = 0; sample < block.GetLength(1); sample++)
                {
                    double[] values = Array.ConvertAll(rows, row =>
                        double.IsFinite(block[row, sample]) ? block[row, sample] : 0
                    );
                    yield return new Sample(firstTime + sample / recording.SampleRate, values);
                }
            }
        }
    }

    private readonly record struct Sample(double Time, double[] Values);

    private sealed record Layout(int[] Rows, IReadOnlyList<PlanePoint> Places)
    {
        public static Layout Of(IReadOnlyList<Channel> channels)
        {
            var (rows, plane) = ScalpPicture.Place(channels);
            return new Layout(rows, plane?.Places ?? []);
        }
    }
}
