using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Flow.Chance;

/// <summary>Trials that are cut and baselined as the real ones are, but at random times.</summary>
internal static class ControlTrials
{
    private const string Label = "random time";

    // Three for each real trial lose an eighth of the precision that endless ones would give. Many real ones need
    // no more than their own number.
    private const int PerRealTrial = 3;
    private const int Fewest = 100;
    private const int Enough = 300;

    // They come from the part of the recording that the real ones do, and this many seconds around it.
    private const double SecondsAround = 10;

    public static Trials AtRandomTimes(Trials real, FlowOptions options, HostThreads threads)
    {
        var recording = real.Recording;
        var window = real.Windows[0];
        double earliest = recording.StartTime - window.StartTime;
        double latest = recording.TimeOf(recording.SampleCount - window.Count) - window.StartTime;
        double from = Math.Max(earliest, real.Kept.Min(trial => trial.Onset) - SecondsAround);
        double to = Math.Min(latest, real.Kept.Max(trial => trial.Onset) + SecondsAround);

        var random = new HostRandom(options.Seed);
        int count = Math.Clamp(PerRealTrial * real.Kept.Count, Fewest, Math.Max(Enough, real.Kept.Count));
        var onsets = Enumerable.Range(0, count).Select(_ => double.Lerp(from, to, random.NextDouble())).Order();
        var marked = recording with
        {
            Events = [.. onsets.Select(onset => new RecordingEvent(onset, Label)), .. BadSpans.Marks(recording)],
        };

        // The recording is filtered already.
        var selection = options.Selection with { Event = Label, Band = null };
        return Trials.Cut(marked, selection, threads, warnings: [], real.Channels);
    }
}
