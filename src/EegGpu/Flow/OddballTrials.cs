using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Flow;

/// <summary>A trial's stimulus, and the seconds from it to its response, if there was one.</summary>
internal sealed record OddballTrial(string Stimulus, double? Latency, Stretch Span);

internal static class OddballTrials
{
    /// <summary>A response belongs to the last chosen stimulus before it. A trial runs on to its response, if the data does.</summary>
    public static OddballTrial[] Of(
        Excerpt excerpt,
        string? stimulus,
        FlowOptions options,
        ICollection<string> warnings
    )
    {
        var (recording, rate) = (excerpt.Recording, excerpt.SampleRate);
        if (options.Response is not null && stimulus is null)
            throw new InputException("`Response` splits the trials of a stimulus. Name that with `Event`.");
        if (!excerpt.HasTrials)
            return [];
        var stimuli = stimulus is null ? [] : EventChoice.Choose(recording, stimulus, "`Event`");
        var labels = options.Response is null
            ? []
            : EventChoice.Choose(recording, options.Response, "`Response`").Select(marker => marker.Label).ToHashSet();
        if (stimuli.Any(marker => labels.Contains(marker.Label)))
            throw new InputException(
                $"`Response` '{options.Response}' names the stimulus itself. Name the event that answers it."
            );
        int cutShort = 0;
        OddballTrial[] trials =
        [
            .. excerpt.Windows.Select(window =>
            {
                double zero = recording.TimeOf(window.First) - window.StartTime;
                var own = stimuli
                    .Where(marker => marker.Epoch == window.Epoch)
                    .MinBy(marker => Math.Abs(marker.Onset - zero));
                double until = stimuli
                    .Where(marker => marker.Epoch == window.Epoch && marker.Onset > own!.Onset)
                    .Select(marker => marker.Onset)
                    .Append(zero + options.ResponseWithin)
                    .Min();
                double? latency = recording
                    .Events.Where(marker =>
                        labels.Contains(marker.Label)
                        && marker.Epoch == window.Epoch
                        && marker.Onset > zero
                        && marker.Onset <= until
                    )
                    .Min(marker => (double?)marker.Onset - zero);
                var home = excerpt.Home(window);
                cutShort += labels.Count > 0 && latency is null && home.StartTime + home.Count / rate < until ? 1 : 0;
                long needed = (long)Math.Round(((latency ?? window.StartTime) - window.StartTime) * rate) + 2;
                return new OddballTrial(
                    own?.Label ?? "trials",
                    latency,
                    window with
                    {
                        Count = Math.Max(window.Count, Math.Min(needed, home.First + home.Count - window.First)),
                    }
                );
            }),
        ];
        if (cutShort > 0)
            warnings.Add(
                $"{cutShort} of the trials that count as not responded end before `ResponseWithin` does, so a slow response would be missed. Use the continuous recording, or longer epochs."
            );
        return trials;
    }
}
