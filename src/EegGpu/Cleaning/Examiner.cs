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

    // A survey sees a minute, in pieces short enough to visit every part of the recording, if memory allows.
    private const double SurveySeconds = 64;
    private const double SurveyPieceSeconds = 2;
    private const int MostSurveyValues = 4 * UsualValues;

    /// <summary>What the input's storage added to it, which is no signal.</summary>
    public StorageRounding Rounding { get; init; } = StorageRounding.None;

    public Trials Good(Recording recording, int[] rows) => Trials.Whole(recording, rows, KeepBad);

    /// <summary>Pieces as [row, time], with about so many values in all.</summary>
    public List<Matrix> Pieces(Recording recording, int[] rows, int mostValues) =>
        [.. Draw(recording, rows, good => good.Spread(mostValues / rows.Length)).Pieces];

    /// <summary>The same, for finding what goes wrong in only a part of the recording.</summary>
    public List<Matrix> Survey(Recording recording, int[] rows)
    {
        double values = Math.Clamp(SurveySeconds * recording.SampleRate * rows.Length, UsualValues, MostSurveyValues);
        return [.. Draw(recording, rows, good => good.Spread((long)values / rows.Length, SurveyPieceSeconds)).Pieces];
    }

    /// <summary>Some stretches as [row, time], which are read anew at each pass, and the samples in them.</summary>
    public (IEnumerable<Matrix> Pieces, long Samples) Draw(
        Recording recording,
        int[] rows,
        Func<Trials, IEnumerable<Stretch>> choose
    )
    {
        double longestSeconds = recording.Stretches(0).Max(stretch => stretch.Count) / recording.SampleRate;
        bool canFilter = recording.SampleRate > LeastRate && longestSeconds > LeastSeconds;
        var good = Good(recording, rows);
        if (HasDrift && canFilter)
            good = good.Filtered(DriftHertz, lowPass: null, Threads, original: recording);

        Stretch[] stretches = [.. choose(good)];
        return (stretches.Select(Read), stretches.Sum(stretch => stretch.Count));

        Matrix Read(Stretch stretch)
        {
            var piece = good.Read(stretch);
            if (HasDrift && !canFilter)
                piece.CentreRows();
            return piece;
        }
    }
}
