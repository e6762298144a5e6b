using EegGpu.Numerics;

namespace EegGpu.Electrodes;

/// <summary>How each electrode agrees with what a spherical spline through all the others predicts for it.</summary>
internal sealed class NeighbourPrediction
{
    /// <param name="directions">Of the electrodes, from the head's centre.</param>
    /// <param name="covariance">Of their signals, as [electrode, electrode].</param>
    public NeighbourPrediction(IReadOnlyList<Point3> directions, Matrix covariance)
    {
        // An electrode's row of the solver, over its diagonal, gives the error of leaving it out (Rippa 1999).
        int count = directions.Count;
        var solver = SphericalSpline.Solver(directions);
        double Weight(int other, int own) => other == own ? 0 : -solver[own, other] / solver[own, own];
        var weights = Matrix.Build.Dense(count, count, Weight);
        var withPredictions = covariance.Times(weights);
        Electrodes = [.. Enumerable.Range(0, count).Select(AgreementOf)];

        Agreement AgreementOf(int own) =>
            new(
                Measured: covariance[own, own],
                Predicted: Dense.Dot(weights.ColumnSpan(own), withPredictions.ColumnSpan(own)),
                Shared: withPredictions[own, own],
                Precision: solver[own, own]
            );
    }

    public Agreement[] Electrodes { get; }
}

/// <summary>One electrode's signal beside its prediction.</summary>
/// <param name="Measured">The signal's variance.</param>
/// <param name="Predicted">The prediction's.</param>
/// <param name="Shared">Their covariance.</param>
/// <param name="Precision">In proportion to one over the squared error that the spline expects at that place.</param>
internal readonly record struct Agreement(double Measured, double Predicted, double Shared, double Precision)
{
    public double Correlation => Shared / Math.Sqrt(Measured * Predicted);

    /// <summary>The slope of the signal against the prediction.</summary>
    public double Gain => Shared / Predicted;

    /// <summary>The squared error, on a scale that is the same at the cap's edge as in its middle.</summary>
    public double Surprise => (Measured - 2 * Shared + Predicted) * Precision;
}
