using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// Tests that need no surrogates, of whether one source's past predicts each target in a fixed model.
/// </summary>
internal sealed class GrangerTest
{
    private readonly Mvar model;
    private readonly Matrix uncertainty;

    // [lag - 1, target].
    private readonly Matrix weights;

    public GrangerTest(Mvar model, int source)
    {
        this.model = model;
        uncertainty = model.UncertaintyOf(source);
        weights = model.Dynamics.From(source);
        Evidence = uncertainty.Inverted().Times(weights);
    }

    /// <summary>[lag - 1, target]: the source's coefficients over their uncertainty.</summary>
    public Matrix Evidence { get; }

    /// <summary>
    /// What the source's past explains of the target, over the residual. Dropping regressors with coefficients b and
    /// uncertainty V adds b' V^-1 b to the residual, so no reduced model is fitted.
    /// </summary>
    public double Gain(int target) =>
        Math.Max(0, Dense.Dot(weights.ColumnSpan(target), Evidence.ColumnSpan(target)))
        / model.Residuals[target, target];

    /// <summary>The F test, for each target.</summary>
    public double[] OverAllFrequencies() =>
        ForTargets(target =>
            SpecialFunctions.BetaRegularized(model.Freedom / 2.0, model.Order / 2.0, 1 / (1 + Gain(target)))
        );

    /// <summary>
    /// For each target, a test of the coefficients' transform at some frequencies, each over its own variance. Their
    /// sum is a weighted sum of chi-squares, whose first three moments are matched (Imhof 1961).
    /// </summary>
    /// <param name="band">The frequencies over the sampling rate.</param>
    public double[] Over(IEnumerable<double> band)
    {
        int order = model.Order;
        var form = Dense.Zeros(order, order);
        foreach (double turns in band)
        {
            var cosines = Matrix.Build.Dense(order, order, (lag, other) => double.CosPi(2 * turns * (lag - other)));
            form += cosines / Dense.Dot(cosines.AsColumnMajorArray(), uncertainty.AsColumnMajorArray());
        }

        var once = form.Times(uncertainty);
        var twice = once.Times(once);
        double mean = once.Trace();
        double scale = twice.Times(once).Trace() / twice.Trace();
        double freedom = twice.Trace() / (scale * scale);
        var formed = form.Times(weights);
        return ForTargets(PValue);

        double PValue(int target)
        {
            double sum = Dense.Dot(weights.ColumnSpan(target), formed.ColumnSpan(target));
            double chiSquared = freedom + (sum / model.NoiseCovariance[target, target] - mean) / scale;
            return chiSquared > 0 ? SpecialFunctions.GammaUpperRegularized(freedom / 2, chiSquared / 2) : 1;
        }
    }

    private double[] ForTargets(Func<int, double> value) => [.. Enumerable.Range(0, model.Signals).Select(value)];
}
