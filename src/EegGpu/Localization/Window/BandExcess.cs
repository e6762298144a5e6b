using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// Real noise is not quite separable. A blink is slow and a muscle is fast, so in its own band each is louder than one
/// covariance in space allows, and would pass for a source. This scales the data down along such patterns, in that
/// band alone.
/// </summary>
internal sealed class BandExcess
{
    // The first component of each band, and the end of the last: about an octave each.
    private static readonly int[] Edges = [0, 3, 8, 16, 32, int.MaxValue];

    private readonly List<(int First, int Count, Matrix Correction)> bands = [];

    /// <param name="deviations">Each trial's noise, as [direction, component].</param>
    /// <param name="covariance">The one in space that they are said to have.</param>
    public BandExcess(Matrix[] deviations, Matrix covariance)
    {
        int rank = covariance.RowCount;
        int components = deviations[0].ColumnCount;
        var whitening = Dense.Whitening(covariance);
        foreach (var (first, end) in Edges.Zip(Edges.Skip(1)).Where(band => band.First < components))
        {
            int count = Math.Min(end, components) - first;
            var samples = Dense.JoinColumns(rank, deviations.Select(one => one.ColumnRange(first, count)));
            var (energies, patterns) = whitening.TransposeTimes(samples.Scatter().Times(whitening)).Eigen();
            double Variance(double energy) =>
                1 + new Spike(energy, rank, samples.ColumnCount).Signal / samples.ColumnCount;
            double[] loud = [.. energies.Select(Variance).TakeWhile(variance => variance > 1)];

            var filters = whitening.Times(patterns.ColumnRange(0, loud.Length));
            var removed = covariance.Times(filters).ScaleColumns(i => 1 - 1 / Math.Sqrt(loud[i]));
            if (loud.Length > 0)
                bands.Add((first, count, removed.Times(filters.Transposed())));
        }
    }

    /// <summary>Takes and returns [direction, component].</summary>
    public Matrix Damp(Matrix values)
    {
        var damped = values.Clone();
        foreach (var (first, count, correction) in bands)
        {
            var band = values.ColumnRange(first, count);
            damped.SetSubMatrix(0, first, band - correction.Times(band));
        }

        return damped;
    }
}
