using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization.Induced;

/// <summary>
/// A band in one part of each of a condition's trials, such as its window, less the evoked response. What is left is
/// not locked in phase to the event.
/// </summary>
internal sealed class OngoingTrials
{
    private readonly Trials trials;
    private readonly IReadOnlyList<Stretch> parts;
    private readonly BandTapers tapers;
    private readonly Matrix evoked;

    public OngoingTrials(Trials trials, IReadOnlyList<Stretch> parts, BandTapers tapers)
    {
        (this.trials, this.parts, this.tapers) = (trials, parts, tapers);
        evoked = Trials.Mean(parts.Select(trials.Read), parts.Count);
    }

    public int Count => parts.Count;

    /// <summary>
    /// The coefficients of each piece that the tapers fit into, as [channel, wave]. Taking out the mean cost one
    /// trial's worth of power, which is put back.
    /// </summary>
    public Matrix[] Read(int trial)
    {
        Matrix volts;
        lock (trials.Recording.Source)
            volts = trials.Read(parts[trial]);
        var ongoing = (volts - evoked) * Math.Sqrt(Count / (Count - 1.0));
        int pieces = (int)Math.Round(ongoing.ColumnCount / (double)tapers.Length);
        long spare = ongoing.ColumnCount - tapers.Length;
        int StartOf(int piece) => (int)(pieces == 1 ? spare / 2 : piece * spare / (pieces - 1));
        var starts = Enumerable.Range(0, pieces).Select(StartOf);
        return [.. starts.Select(start => tapers.Coefficients(ongoing.ColumnRange(start, tapers.Length)))];
    }
}
