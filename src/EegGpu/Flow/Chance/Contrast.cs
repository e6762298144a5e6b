using EegGpu.Numerics;

namespace EegGpu.Flow.Chance;

/// <summary>
/// A permutation test of whether real units, such as trials, count more of each feature than their controls do. Each
/// feature is standardized, and judged against the largest of all in a surrogate (Nichols and Holmes 2002).
/// </summary>
internal sealed class Contrast
{
    // Sums that differ by less than this are the same but for rounding, as those of counts often are.
    private const double Tie = 1e-9;

    // [unit, feature], with columns of length 1 or 0.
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
        double Norm(int feature) => Math.Sqrt(byFeature.ColumnEnergy(feature));
        units = byFeature.ScaleColumns(feature => Norm(feature) > Tie ? 1 / Norm(feature) : 0);
    }

    /// <summary>[feature].</summary>
    public double[] PValues(int surrogates, long seed, HostThreads threads, CancellationToken cancellation)
    {
        var largest = new double[surrogates];
        threads.For(surrogates, surrogate =>
        {
            cancellation.ThrowIfCancellationRequested();
            largest[surrogate] = Sums(Shuffled(new HostRandom(seed, stream: 1 + surrogate))).Max();
        });
        Array.Sort(largest);
        return Array.ConvertAll(Sums(AsRecorded()), sum => (1.0 + CountFrom(sum - Tie)) / (1 + surrogates));

        int CountFrom(double least)
        {
            int place = Array.BinarySearch(largest, least);
            return surrogates - (place < 0 ? ~place : place);
        }
    }

    private static Matrix Columns(IReadOnlyList<double[]> columns) => Matrix.Build.DenseOfColumnArrays(columns);

    private double[] AsRecorded() =>
        [.. Enumerable.Range(0, units.RowCount).Select(unit => unit < realCount ? 1.0 : 0)];

    private double[] Shuffled(HostRandom random)
    {
        double[] weights = AsRecorded();
        if (isPaired)
            return Array.ConvertAll(weights, _ => random.NextDouble() < 0.5 ? -1.0 : 1);
        random.Permute<double>(weights);
        return weights;
    }

    private double[] Sums(double[] weights) =>
        units.TransposeTimes(Matrix.Build.Dense(weights.Length, 1, weights)).AsColumnMajorArray();
}
