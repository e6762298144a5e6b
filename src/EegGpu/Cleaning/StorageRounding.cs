using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Cleaning;

/// <summary>
/// The noise of storing samples as whole numbers. It fills the directions across channels that an average reference,
/// interpolation or ICA had emptied, so that they would pass for signals.
/// </summary>
/// <param name="EmptyDirections">How many directions of the input hold nothing else.</param>
/// <param name="Variance">Its variance in the channel with the largest step, in square volts.</param>
internal sealed record StorageRounding(int EmptyDirections, double Variance)
{
    // Rounding to steps of 1 adds a twelfth. A direction is empty up to this many times that, which allows for chance.
    private const double VariancePerSquareStep = 1.0 / 12;
    private const double Margin = 1.5;

    // With fewer samples for each channel, the weakest signals would seem weaker than they are.
    private const int FewestSamplesPerChannel = 10;

    // This many successive samples show a channel's step.
    private const int StepSamples = 4096;

    public static StorageRounding None { get; } = new(0, 0);

    /// <summary>From pieces that are [channel, time], as they were stored. They are centred in place.</summary>
    public static StorageRounding Measure(List<Matrix> pieces)
    {
        var longest = pieces.MaxBy(piece => piece.ColumnCount)!;
        var byChannel = longest.ColumnRange(0, Math.Min(StepSamples, longest.ColumnCount)).Transposed();
        double[] steps = [.. Enumerable.Range(0, longest.RowCount).Select(row => Step(byChannel.ColumnSpan(row)))];
        int[] live = [.. Enumerable.Range(0, steps.Length).Where(row => double.IsFinite(steps[row]))];
        int freedom = pieces.Sum(piece => piece.ColumnCount - 1);
        if (live.Length == 0 || freedom < FewestSamplesPerChannel * live.Length)
            return None;

        pieces.ForEach(piece => piece.CentreRows());
        var covariance = pieces.Select(piece => piece.Scatter()).Aggregate((sum, next) => sum + next) / freedom;
        double InSteps(int one, int other) => covariance[one, other] / (steps[one] * steps[other]);
        var scaled = Matrix.Build.Dense(live.Length, live.Length, (i, j) => InSteps(live[i], live[j]));
        int empty = scaled.Eigen().Values.Count(variance => variance < Margin * VariancePerSquareStep);
        double largestStep = live.Max(row => steps[row]);
        return new StorageRounding(empty, VariancePerSquareStep * largestStep * largestStep);
    }

    /// <summary>The rank that a covariance's descending eigenvalues show, in data that came from that input.</summary>
    public int Rank(double[] variances)
    {
        int rank = SignalSpace.InvertibleRank(variances);
        int faint = variances.Take(rank).Count(variance => variance < Margin * Variance);
        return rank - Math.Min(faint, EmptyDirections);
    }

    /// <summary>The least difference between two values, which are sorted in place; infinite for a constant.</summary>
    private static double Step(Span<double> values)
    {
        values.Sort();
        double least = double.PositiveInfinity;
        for (int i = 1; i < values.Length; i++)
        {
            if (values[i] > values[i - 1])
                least = Math.Min(least, values[i] - values[i - 1]);
        }

        return least;
    }
}
