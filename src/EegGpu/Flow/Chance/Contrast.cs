using EegGpu.Numerics;

namespace EegGpu.Flow.Chance;

/// <summary>Whether real units, such as trials, count more of each feature than their controls do.</summary>
internal sealed class Contrast : PermutationTest
{
    // [unit, feature], standardized.
    private readonly Matrix units;
    private readonly int realCount;
    private readonly bool isPaired;

    /// <param name="real">[unit][feature].</param>
    /// <param name="controls">Likewise.</param>
    /// <param name="isPaired">Each real unit has its own control, and may change places only with that.</param>
    public Contrast(IReadOnlyList<double[]> real, IReadOnlyList<double[]> controls, bool isPaired)
    {
        this.isPaired = isPaired;
        realCount = real.Count;
        var byUnit = isPaired ? Columns(real) - Columns(controls) : Columns([.. real, .. controls]);
        if (!isPaired)
            byUnit.CentreRows();
        var byFeature = byUnit.Transposed();

        double realShare = (double)real.Count / byFeature.RowCount;
        double weightVariance = isPaired ? 1 : realShare * (1 - realShare);
        units = byFeature.ScaleColumns(feature => ScaleFor(weightVariance * byFeature.ColumnEnergy(feature)));
    }

    protected override double[] Scores(HostRandom? random)
    {
        double[] weights = [.. Enumerable.Range(0, units.RowCount).Select(unit => unit < realCount ? 1.0 : 0)];
        if (random is not null && isPaired)
            weights = Array.ConvertAll(weights, _ => random.NextDouble() < 0.5 ? -1.0 : 1);
        else
            random?.Permute<double>(weights);
        return units.TransposeTimes(Matrix.Build.Dense(weights.Length, 1, weights)).AsColumnMajorArray();
    }

    private static Matrix Columns(IReadOnlyList<double[]> columns) => Matrix.Build.DenseOfColumnArrays(columns);
}
