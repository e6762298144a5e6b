using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>
/// Draws the samples that cleaning decides from: spread over the recording, and outside its bad spans.
/// </summary>
/// <param name="Threads">Run any filter.</param>
/// <param name="KeepBad">Draws from the bad spans too.</param>
/// <param name="HasDrift">The data is not high-passed, so its drift would swamp every measure.</param>
internal sealed record Examiner(HostThreads Threads, bool KeepBad, bool HasDrift)
{
    /// <summary>Enough for a median over one-second windows: four minutes of 64 channels at 250 Hz.</summary>
    public const int UsualValues = 4_000_000;

    private const double DriftHertz = 1;

    // The filter for that is 3.3 s long, and needs room for its transition below half the rate.
    private const double LeastSeconds = 4;
    private const double LeastRate = 4;

    public Trials Good(Recording recording, int[] rows) => Trials.Whole(recording, rows, KeepBad);

    /// <summary>Pieces as [row, time], with about so many values in all.</summary>
    public List<Matrix> Pieces(Recording recording, int[] rows, int mostValues)
    {
        double longestSeconds = recording.Stretches(0).Max(stretch => stretch.Count) / recording.SampleRate;
        bool canFilter = recording.SampleRate > LeastRate && longestSeconds > LeastSeconds;
        var good = Good(recording, rows);
        if (HasDrift && canFilter)
            good = good.Filtered(DriftHertz, lowPass: null, Threads, original: recording);

        List<Matrix> pieces = [.. good.Spread(mostValues / rows.Length).Select(good.Read)];
        if (HasDrift && !canFilter)
            pieces.ForEach(piece => piece.CentreRows());
        return pieces;
    }
}
