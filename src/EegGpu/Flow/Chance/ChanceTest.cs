using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Flow.Chance;

/// <summary>Compares the real moves and curves with those of data in which no event or direction matters.</summary>
/// <param name="analysis">Follows frames.</param>
/// <param name="data">The real ones.</param>
/// <param name="options">The surrogates and their seed.</param>
/// <param name="threads">Share the surrogates.</param>
/// <param name="cancellation">Stops them.</param>
internal sealed class ChanceTest(
    FlowAnalysis analysis,
    ScalpData data,
    FlowOptions options,
    HostThreads threads,
    CancellationToken cancellation
)
{
    private const int Lobes = LobeBorders.LobeCount;
    private const int Cells = Lobes * Lobes;

    // A move that follows an event comes at about one latency. It is counted in spans of this many seconds, which
    // overlap by half, and in the whole trial.
    private const double SpanSeconds = 0.1;

    // Continuous data is judged in blocks that outlast the memory of a rhythm. Fewer than five cannot reach p = 0.05.
    private const double BlockSeconds = 2;
    private const int FewestUnits = 5;

    /// <param name="real">Each trial's trails, within its window.</param>
    /// <param name="controls">What they are compared with.</param>
    /// <param name="pairs">Of a window.</param>
    public FlowChance OfTrials(IReadOnlyList<Trail[]> real, ControlTrials controls, int pairs)
    {
        var followed = analysis.FollowEach(controls.Count, trial => data.FramesOf(controls.Read(trial)));
        Trail[][] chance = [.. followed.Select(trial => trial.Trails)];
        bool isPaired = controls.Kind == FlowBaseline.ReversedTime;
        if (isPaired)
            WarnOfFew(real.Count, "trials");

        double[] Test(Func<Trail[], double[]> features) =>
            PValues(new Contrast([.. real.Select(features)], [.. chance.Select(features)], isPaired));
        double[] moves = Test(trails => MovesOverTime(trails, pairs));
        double[] curves = Test(trails => [.. CurveAverage.CurvesOf(trails, pairs).SelectMany(lobes => lobes)]);
        double[] totals = Count(chance.SelectMany(trails => trails).SelectMany(trail => trail.Moves));
        return new FlowChance
        {
            Baseline = controls.Kind,
            ExpectedMoves = Table(cell => totals[cell] * real.Count / chance.Length),
            MovePValues = Table(cell => moves.Where((_, feature) => feature % Cells == cell).Min()),
            CurvePValues = new NdArray<double>(curves, pairs, Lobes),
        };
    }

    /// <param name="real">Each piece's trails.</param>
    public FlowChance OfContinuous(IReadOnlyList<Trail[]> real)
    {
        var reversed = analysis.FollowEach(data.Pieces.Length, Backwards);
        List<double[]> forwards = [];
        List<double[]> backwards = [];
        foreach (var (piece, samples) in data.Pieces.Index())
        {
            int pairs = samples.ColumnCount - 1;
            int blocks = Math.Max(1, (int)(samples.ColumnCount / data.Rate / BlockSeconds));
            forwards.AddRange(ByBlock(real[piece], pairs, blocks));
            backwards.AddRange(ByBlock(reversed[piece].Trails, pairs, blocks).Reverse());
        }

        WarnOfFew(forwards.Count, Invariant($"blocks of {BlockSeconds} s"));
        double[] moves = PValues(new Contrast(forwards, backwards, isPaired: true));
        return new FlowChance
        {
            Baseline = FlowBaseline.ReversedTime,
            ExpectedMoves = Table(cell => backwards.Sum(block => block[cell])),
            MovePValues = Table(cell => moves[cell]),
        };

        (Matrix, double[]) Backwards(int piece) =>
            (ControlTrials.Reversed(data.Pieces[piece]), [.. Enumerable.Reverse(data.PieceRanges[piece])]);
    }

    private static NdArray<double> Table(Func<int, double> valueOf) =>
        new([.. Enumerable.Range(0, Cells).Select(valueOf)], Lobes, Lobes);

    private static double[] Count(IEnumerable<Move> moves)
    {
        var counts = new double[Cells];
        foreach (var move in moves)
            counts[move.Cell]++;
        return counts;
    }

    private static IEnumerable<double[]> ByBlock(Trail[] trails, int pairs, int blocks)
    {
        var moves = trails.SelectMany(trail => trail.Moves).ToLookup(move => (long)move.Pair * blocks / pairs);
        return Enumerable.Range(0, blocks).Select(block => Count(moves[block]));
    }

    /// <summary>[span, cell], and then [cell] of the whole trial.</summary>
    private double[] MovesOverTime(Trail[] trails, int pairs)
    {
        Move[] moves = [.. trails.SelectMany(trail => trail.Moves)];
        int half = Math.Max(1, (int)Math.Round(SpanSeconds / 2 * data.Rate));
        double[] CountIn(int span) => Count(moves.Where(move => move.Pair / half - span is 0 or 1));
        return [.. Enumerable.Range(0, pairs / half).SelectMany(CountIn), .. Count(moves)];
    }

    private double[] PValues(Contrast contrast) =>
        contrast.PValues(options.Surrogates, options.Seed, threads, cancellation);

    private void WarnOfFew(int units, string noun)
    {
        if (units < FewestUnits)
        {
            data.Warnings.Add(
                $"The test needs {FewestUnits} {noun} to find anything, and there are {units}. "
                    + "Give a longer recording, or the single trials in place of their average."
            );
        }
    }
}
