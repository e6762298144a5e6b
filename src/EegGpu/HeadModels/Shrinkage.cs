using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>
/// A covariance from few samples, shrunk toward white noise by the amount that best predicts samples held out.
/// The folds are contiguous, since closed-form rules assume independent samples and shrink filtered EEG too little.
/// </summary>
internal static class Shrinkage
{
    private const int Folds = 4;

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

    /// <param name="samples">Zero-mean columns; at least as many as the folds.</param>
    public static (Matrix Covariance, double Amount) Estimate(Matrix samples)
    {
        int size = samples.RowCount,
            count = samples.ColumnCount;
        Matrix[] folds =
        [
            .. Enumerable
                .Range(0, Folds)
                .Select(fold =>
                    samples.ColumnRange(fold * count / Folds, (fold + 1) * count / Folds - fold * count / Folds)
                ),
        ];
        Matrix[] scatters = [.. folds.Select(Dense.Scatter)];
        var total = scatters.Aggregate((sum, scatter) => sum + scatter);
        double level = total.Trace() / (size * count);
        double[] misfit = new double[Amounts.Length],
            logDeterminant = new double[Amounts.Length];
        for (int fold = 0; fold < Folds; fold++)
        {
            var (values, vectors) = ((total - scatters[fold]) / (count - folds[fold].ColumnCount)).Eigen();
            var rotated = scatters[fold].TransposeTimes(vectors);
            for (int i = 0; i < size; i++)
            {
                double heldOut = Dense.Dot(vectors.ColumnSpan(i), rotated.ColumnSpan(i));
                for (int k = 0; k < Amounts.Length; k++)
                {
                    double variance = (1 - Amounts[k]) * Math.Max(values[i], 0) + Amounts[k] * level;
                    misfit[k] += heldOut / variance / (size * count);
                    logDeterminant[k] += Math.Log(variance) / (size * Folds);
                }
            }
        }

        // The overall scale is fitted too, so that new noise whitens to a variance of 1, and not only the baseline itself.
        int best = misfit.Select((scale, k) => -Math.Log(scale) - logDeterminant[k]).ToArray().ArgMax();
        return (
            (total * ((1 - Amounts[best]) / count) + Dense.Identity(size) * (Amounts[best] * level)) * misfit[best],
            Amounts[best]
        );
    }
}
