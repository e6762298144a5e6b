using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Classification;

/// <summary>Long states, each begun by an event, as trials that lie end to end.</summary>
internal sealed class States
{
    // A time within this share of a trial counts as reached, since files round theirs.
    private const double Slack = 1e-6;

    private const double MarkerSamples = 1.5;

    // The onsets of the states of all the classes, in order.
    private readonly double[] starts;

    public States(Recording recording, IReadOnlyList<string> labels, TimeRange trial)
    {
        if (recording.IsEpoched || labels.Count < 2)
        {
            throw new InputException(
                "`Blocks` cuts up the states of a continuous recording, and needs two `Labels` or more. "
                    + "Leave it out for epochs, or for one label."
            );
        }

        RecordingEvent[] states = [.. labels.SelectMany(label => EventChoice.Choose(recording, label, "`Labels`"))];
        starts = [.. states.Select(state => state.Onset).Order()];
        double end = recording.TimeOf(recording.SampleCount - 1);

        // A trial holds the samples at both its ends, and shares none with the next.
        double interval = 1 / recording.SampleRate;
        double step = trial.To - trial.From + interval;
        double[] changes = [.. recording.Events.Except(BadSpans.Marks(recording)).Select(one => one.Onset).Order()];
        var onsets = states.SelectMany(Onsets).OrderBy(marker => marker.Onset);
        AsTrials = recording with { Events = [.. onsets, .. BadSpans.Marks(recording)] };

        IEnumerable<RecordingEvent> Onsets(RecordingEvent state)
        {
            // A marker of one sample has no duration of its own. Any other event may then begin another state.
            double next = changes.FirstOrDefault(change => change > state.Onset, double.PositiveInfinity);
            double stop = state.Duration > MarkerSamples * interval ? state.Onset + state.Duration : next;

            // The last trial may end on the sample at which the next state begins.
            double seconds = Math.Min(stop, end) + interval - state.Onset - trial.From;
            int count = (int)Math.Max(0, seconds / step + Slack);
            return Enumerable
                .Range(0, count)
                .Select(index => new RecordingEvent(state.Onset + index * step, state.Label));
        }
    }

    /// <summary>The recording with an event for each trial.</summary>
    public Recording AsTrials { get; }

    /// <summary>Which state a trial with this onset was cut from.</summary>
    public int Holding(double onset) => Array.FindLastIndex(starts, start => start <= onset);
}
