using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Cli.Output;

/// <summary>The lines that several commands' summaries share.</summary>
internal static class Descriptions
{
    private const int EventsListed = 20;

    public static void Describe(this Summary summary, Recording recording)
    {
        var types = recording.Channels.CountBy(channel => channel.Type).Select(pair => $"{pair.Value} {pair.Key}");
        int placed = recording.Channels.Count(channel => channel.Position is not null);
        summary.Fact("Channels", $"{string.Join(", ", types)}; {placed} with a position");

        int gapCount = recording.Gaps.Count;
        string epochs = recording.IsEpoched ? $"{Wording.Count(recording.EpochCount, "epoch")} of " : "";
        string samples = $"{recording.SampleCount:N0} at {recording.SampleRate:0.###} Hz";
        string span = $"{recording.SampleCount / recording.SampleRate:0.###} s from {recording.StartTime:0.###} s";
        string gaps = gapCount > 0 ? $", with {Wording.Count(gapCount, "gap")}" : "";
        string average = recording.AveragedTrials > 1 ? $", the average of {recording.AveragedTrials} trials" : "";
        summary.Fact("Samples", $"{epochs}{samples}: {span}{gaps}{average}");

        var events = recording.Events.CountBy(marker => marker.Label).OrderByDescending(pair => pair.Value).ToArray();
        summary.Fact("Events", Wording.List(events.Select(pair => $"'{pair.Key}' ({pair.Value})"), EventsListed));
        bool hasTrials = recording.IsEpoched || recording.AveragedTrials > 1;
        summary
            .Value("sfreq", recording.SampleRate)
            .Value("samples", recording.SampleCount)
            .Value("epochs", recording.EpochCount)
            .Value("trials", hasTrials ? recording.EpochCount * recording.AveragedTrials : null)
            .Value("tmin", recording.StartTime)
            .Value("gaps", gapCount)
            .Value("events", events.Select(pair => Json.Object(("label", pair.Key), ("count", pair.Value))));
    }

    /// <summary>What a result made of its trials.</summary>
    public static string OfTrials(Result result, int count)
    {
        string trials = Wording.Count(count, "trial");
        if (result.Provenance.Contrast is var (first, second))
            return $"'{first}' minus '{second}' in {trials}";
        return result is LocalizationResult { Induced: not null }
            ? $"{trials} against their baselines"
            : $"the average of {trials}";
    }

    public static void Describe(this Summary summary, ScalpSeries scalp, Result result)
    {
        var coverage = result.Coverage!;
        var times = scalp.Times;
        string frames =
            $"{times.Count:N0} of {scalp.Size} x {scalp.Size} pixels from {scalp.Channels.Count} electrodes";
        string trials = coverage.Trials.Count > 0 ? $", {OfTrials(result, coverage.Trials.Count)}" : "";
        summary.Fact("Frames", $"{frames}, {times[0]:0.###} to {times[^1]:0.###} s{trials}");
        summary.Value("frames", times.Count).Value("size", scalp.Size);
    }
}
