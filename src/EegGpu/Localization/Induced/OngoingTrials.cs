using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization.Induced;

/// <summary>
/// One part of each of a condition's trials, such as its window, less the evoked response. What is left is not locked
/// in phase to the event.
/// </summary>
internal sealed class OngoingTrials
{
    private readonly Trials trials;
    private readonly IReadOnlyList<Stretch> parts;
    private readonly Matrix evoked;

    public OngoingTrials(Trials trials, IReadOnlyList<Stretch> parts)
    {
        (this.trials, this.parts) = (trials, parts);
        evoked = Trials.Mean(parts.Select(trials.Read), parts.Count);
    }

    public int Count => parts.Count;

    public int Length => evoked.ColumnCount;

    /// <summary>[channel, time]. Taking out the mean cost one trial's worth of power, which is put back.</summary>
    public Matrix Read(int trial)
    {
        Matrix volts;
        lock (trials.Recording.Source)
            volts = trials.Read(parts[trial]);
        return (volts - evoked) * Math.Sqrt(Count / (Count - 1.0));
    }
}
