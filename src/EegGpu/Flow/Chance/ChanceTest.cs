using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Signals;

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
    // overlap by half.
    private const double SpanSeconds = 0.1;

    // Continuous data is judged in blocks that outlast the memory of a rhythm. Fewer than five cannot reach p = 0.05.
    private const double BlockSeconds = 2;
    private const int FewestUnits = 5;

    /// <param name="real">Each trial's trails, within its window.</param>
    /// <param name="controls">The trials at random times, or those of the subtracted condition.</param>
    /// <param name="pairs">Of a window.</param>
    public FlowChance OfTrials(IReadOnlyList<Trail[]> real, Trials controls, int pairs)
    {
        var windows = controls.Windows;
        var followed = analysis.FollowEach(windows.Count, trial =>
            data.FramesOf(controls.ReadLessBaseline(trial, windows[trial]))
        );
        Trail[][] chance = [.. followed.Select(trial => trial.Trails)];

        double[] Test(Func<Trail[], double[]> features) =>
            PValues(new Contrast([.. real.Select(features)], [.. chance.Select(features)], isPaired: false));
        double[] totals = CountMoves(chance.SelectMany(trails => trails));
        double[] tested = CountMoves(real.SelectMany(trails => trails));
        return new FlowChance
        {
            Baseline = controls == data.Contrast.Second ? FlowBaseline.OtherCondition : FlowBaseline.RandomTimes,
            TestedMoves = Table(cell => tested[cell]),
            ExpectedMoves = Table(cell => totals[cell] * real.Count / chance.Length),
            MovePValues = LeastOverTime(Test(trails => [.. MovesOverTime(trails, pairs), .. CountMoves(trails)])),
            CurvePValues = new NdArray<double>(Test(trails => Curves(trails, pairs)), pairs, Lobes),
        };
    }

    /// <summary>
    /// Epochs have no time between them. Running them backwards would not do: resting rhythms have a direction too.
    /// </summary>
    /// <param name="pairs">Of a window.</param>
    public FlowChance OfEpochs(int pairs)
    {
        var windows = data.Trials.Windows;
        WarnOfFew(windows.Count, "trials");
        var followed = analysis.FollowEach(windows.Count, LessOwnMean);
        double[] Test(Func<Trail[], double[]> counts, int kinds) =>
            PValues(new TimeShifts([.. followed.Select(trial => counts(trial.Trails))], kinds));
        double[] tested = CountMoves(followed.SelectMany(trial => trial.Trails));
        return new FlowChance
        {
            Baseline = FlowBaseline.ShiftedTimes,
            TestedMoves = Table(cell => tested[cell]),
            ExpectedMoves = Table(cell => tested[cell]),
            MovePValues = LeastOverTime(Test(trails => MovesOverTime(trails, pairs), Cells)),
            CurvePValues = new NdArray<double>(Test(trails => Curves(trails, pairs), Lobes), pairs, Lobes),
        };

        // Taking off a baseline would itself make the times near it unlike the others.
        (Matrix, double[]) LessOwnMean(int trial)
        {
            var samples = data.Trials.ReadLessBaseline(trial, windows[trial]);
            samples.CentreRows();
            return data.FramesOf(samples);
        }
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
            TestedMoves = Table(cell => forwards.Sum(block => block[cell])),
            ExpectedMoves = Table(cell => backwards.Sum(block => block[cell])),
            MovePValues = Table(cell => moves[cell]),
        };

        (Matrix, double[]) Backwards(int piece)
        {
            int[] lastFirst = [.. Enumerable.Range(0, data.Pieces[piece].ColumnCount).Reverse()];
            return (data.Pieces[piece].PickColumns(lastFirst), [.. Enumerable.Reverse(data.PieceRanges[piece])]);
        }
    }

    private static NdArray<double> LeastOverTime(double[] pValues) =>
        Table(cell => pValues.Where((_, feature) => feature % Cells == cell).Min());

    /// <summary>[pair, lobe].</summary>
    private static double[] Curves(Trail[] trails, int pairs) =>
        [.. CurveAverage.CurvesOf(trails, pairs).SelectMany(lobes => lobes)];

    private static double[] CountMoves(IEnumerable<Trail> trails) =>
        Move.Count<double>(trails.SelectMany(trail => trail.Moves));

    private static NdArray<double> Table(Func<int, double> valueOf) =>
        new([.. Enumerable.Range(0, Cells).Select(valueOf)], Lobes, Lobes);

    private static IEnumerable<double[]> ByBlock(Trail[] trails, int pairs, int blocks)
    {
        var moves = trails.SelectMany(trail => trail.Moves).ToLookup(move => (long)move.Pair * blocks / pairs);
        return Enumerable.Range(0, blocks).Select(block => Move.Count<double>(moves[block]));
    }

    /// <summary>[span, cell]. The last span runs on into the start, so that a shift only reorders them.</summary>
    private double[] MovesOverTime(Trail[] trails, int pairs)
    {
        int halves = Math.Max(1, (int)Math.Round(pairs / (SpanSeconds / 2 * data.Rate)));
        double[][] byHalf = [.. ByBlock(trails, pairs, Math.Min(halves, pairs))];
        IEnumerable<double> Span(double[] half, int index) =>
            half.Zip(byHalf[(index + 1) % byHalf.Length], (first, second) => first + second);
        return [.. byHalf.SelectMany(Span)];
    }

    private double[] PValues(PermutationTest test) =>
        test.PValues(options.Surrogates, options.Seed, threads, cancellation);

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
