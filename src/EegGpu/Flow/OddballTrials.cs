using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Flow;

/// <summary>
/// A trial's stimulus, the seconds from it to its response if there was one, and the samples to follow.
/// </summary>
internal sealed record OddballTrial(string Stimulus, double? Latency, Stretch Span);

/// <summary>
/// Pairs trials with responses. A response belongs to the last chosen stimulus before it. A trial runs on to its
/// response, if the data does.
/// </summary>
internal sealed class OddballTrials
{
    private readonly Trials trials;
    private readonly FlowOptions options;

    // In a contrast, a side has one name however many labels it pools.
    private readonly string? name;
    private readonly IReadOnlyList<RecordingEvent> stimuli = [];
    private readonly RecordingEvent[] responses = [];

    /// <param name="trials">One condition.</param>
    /// <param name="options">How responses are told.</param>
    /// <param name="stimulus">Its event; null for a file's own epochs.</param>
    public OddballTrials(Trials trials, FlowOptions options, string? stimulus)
    {
        name = options.Selection.Minus is null ? null : stimulus;
        this.trials = trials;
        this.options = options;
        foreach (string text in new[] { options.Selection.Event, options.Selection.Minus }.OfType<string>())
            stimuli = [.. stimuli, .. EventChoice.Choose(Recording, text, "`Event`")];
        if (options.Response is not { } response)
            return;

        var labels = EventChoice.Choose(Recording, response, "`Response`").Select(marker => marker.Label).ToHashSet();
        if (stimuli.Any(marker => labels.Contains(marker.Label)))
            throw new InputException(
                $"`Response` '{response}' names the stimulus itself. Name the event that answers it."
            );
        responses = [.. Recording.Events.Where(marker => labels.Contains(marker.Label))];
    }

    private Recording Recording => trials.Recording;

    /// <summary>Empty for continuous data.</summary>
    public OddballTrial[] Find(ICollection<string> warnings)
    {
        if (trials.IsContinuous)
            return [];

        var paired = trials.Windows.Select(Pair).ToArray();
        int cutShort = paired.Count(one => one.IsCutShort);
        if (cutShort > 0)
        {
            warnings.Add(
                $"{cutShort} of the trials that count as not responded end before `ResponseWithin` does, "
                    + "so a slow response would be missed. Use the continuous recording, or longer epochs."
            );
        }

        OddballTrial[] found = [.. paired.Select(one => one.Trial)];
        RequireFramesBeforeResponses(found, warnings);
        return found;
    }

    private (OddballTrial Trial, bool IsCutShort) Pair(Stretch window)
    {
        double zero = Recording.TimeOf(window.First) - window.StartTime;
        RecordingEvent[] inEpoch = [.. stimuli.Where(marker => marker.Epoch == window.Epoch)];
        var own = inEpoch.MinBy(marker => Math.Abs(marker.Onset - zero));
        var laterStimuli = inEpoch.Select(marker => marker.Onset).Where(onset => onset > own!.Onset);
        double deadline = laterStimuli.Append(zero + options.ResponseWithin).Min();
        var answers = responses.Where(marker =>
            marker.Epoch == window.Epoch && marker.Onset > zero && marker.Onset <= deadline
        );
        double? latency = answers.Min(marker => (double?)marker.Onset - zero);

        // The pair that starts at the response needs one more frame.
        var home = trials.Home(window);
        double untilResponse = (latency ?? window.StartTime) - window.StartTime;
        long needed = (long)Math.Round(untilResponse * trials.SampleRate) + 2;
        var span = window with { Count = Math.Max(window.Count, Math.Min(needed, home.End - window.First)) };
        bool endsEarly = home.StartTime + home.Count / trials.SampleRate < deadline;
        bool isCutShort = responses.Length > 0 && latency is null && endsEarly;
        return (new OddballTrial(name ?? own?.Label ?? "trials", latency, span), isCutShort);
    }

    /// <summary>
    /// A responded trial's curve ends at its response, so it is empty if the window starts after that.
    /// </summary>
    private void RequireFramesBeforeResponses(OddballTrial[] found, ICollection<string> warnings)
    {
        double start = found[0].Span.StartTime;
        double halfFrame = 0.5 * options.Every / trials.SampleRate;
        bool IsEarly(OddballTrial trial) => trial.Latency < start - halfFrame;

        var responded = found.Where(trial => trial.Latency is not null).GroupBy(trial => trial.Stimulus);
        if (responded.FirstOrDefault(alike => alike.All(IsEarly)) is { } empty)
        {
            throw new InputException(
                Invariant($"`From` is {start:0.###} s, after every response to '{empty.Key}': ")
                    + Invariant($"the slowest comes at {empty.Max(trial => trial.Latency):0.###} s. ")
                    + "Start the window before the responses, or leave `Response` out."
            );
        }

        int early = found.Count(IsEarly);
        if (early > 0)
            warnings.Add(
                $"{early} of the responses come before `From`, so their trials add nothing to the responded curves."
            );
    }
}
