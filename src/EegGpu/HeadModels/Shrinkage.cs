using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>
/// A covariance from few samples, shrunk toward white noise by the amount that best predicts samples held out.
/// The folds are contiguous, since closed-form rules assume independent samples and shrink filtered EEG too little.
/// </summary>
internal static class Shrinkage
{
    private const int Folds = 4;

    // The candidates for the share of white noise.
    private static readonly double[] Amounts =
    [
        1e-4,
        1e-3,
        0.003,
        0.01,
        0.02,
        0.05,
        0.1,
        0.15,
        0.2,
        0.3,
        0.4,
        0.55,
        0.7,
        0.85,
        0.95,
        1,
    ];

    /// <param name="samples">[signal, time], of zero mean, with at least as many columns as there are folds.</param>
    public static (Matrix Covariance, double Amount) Estimate(Matrix samples)
    {
        int size = samples.RowCount;
        int count = samples.ColumnCount;
        Fold[] folds = [.. Enumerable.Range(0, Folds).Select(fold => Fold.Of(samples, fold))];
        var total = folds.Select(fold => fold.Scatter).Aggregate((sum, scatter) => sum + scatter);
        double whiteVariance = total.Trace() / (size * count);
        var (misfits, logDeterminants) = CrossValidate(folds, total, whiteVariance);

        // The overall scale is fitted too, so that new noise whitens to a variance of 1, and not only the baseline
        // itself. The best scale is the misfit.
        double[] logLikelihoods = [.. misfits.Select((scale, k) => -Math.Log(scale) - logDeterminants[k])];
        int best = logLikelihoods.ArgMax();
        double amount = Amounts[best];
        var shrunk = total * ((1 - amount) / count) + Dense.Identity(size) * (amount * whiteVariance);
        return (shrunk * misfits[best], amount);
    }

    /// <summary>
    /// The two terms of the Gaussian likelihood of each fold under the shrunk covariance of the others, for each
    /// amount: the variance of the whitened fold, and the log-determinant. Both are means over signals and folds.
    /// </summary>
    private static (double[] Misfits, double[] LogDeterminants) CrossValidate(
        Fold[] folds,
        Matrix total,
        double whiteVariance
    )
    {
        int size = total.RowCount;
        int count = folds.Sum(fold => fold.Count);
        var misfits = new double[Amounts.Length];
        var logDeterminants = new double[Amounts.Length];
        foreach (var heldOut in folds)
        {
            // Shrinking keeps the eigenvectors, so one decomposition serves every amount.
            var others = (total - heldOut.Scatter) / (count - heldOut.Count);
            var (values, vectors) = others.Eigen();
            var rotated = heldOut.Scatter.TransposeTimes(vectors);
            for (int i = 0; i < size; i++)
            {
                double heldOutEnergy = Dense.Dot(vectors.ColumnSpan(i), rotated.ColumnSpan(i));
                for (int k = 0; k < Amounts.Length; k++)
                {
                    double variance = (1 - Amounts[k]) * Math.Max(values[i], 0) + Amounts[k] * whiteVariance;
                    misfits[k] += heldOutEnergy / variance / (size * count);
                    logDeterminants[k] += Math.Log(variance) / (size * Folds);
                }
            }
        }

        return (misfits, logDeterminants);
    }

    /// <summary>A run of consecutive samples: their scatter as [signal, signal], and their number.</summary>
    private sealed record Fold(Matrix Scatter, int Count)
    {
        public static Fold Of(Matrix samples, int fold)
        {
            int first = fold * samples.ColumnCount / Folds;
            int end = (fold + 1) * samples.ColumnCount / Folds;
            return new Fold(samples.ColumnRange(first, end - first).Scatter(), end - first);
        }
    }
}
