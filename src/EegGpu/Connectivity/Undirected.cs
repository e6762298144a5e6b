using System.Numerics;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>Measures that need no model.</summary>
internal static class Undirected
{
    // Keeps a frequency without power from dividing by zero.
    private const double TinyPower = 1e-300;

    /// <summary>
    /// For each [source, target], the correlation of largest size, and the samples by which the target then follows.
    /// </summary>
    public static (double[] Values, int[] Lags) Correlation(LaggedProducts products, int mostLag)
    {
        var sums = products.Sums;
        int count = sums[0].RowCount;
        var values = new double[count * count];
        var lags = new int[count * count];
        for (int pair = 0; pair < values.Length; pair++)
        {
            var (source, target) = Math.DivRem(pair, count);
            double SumAt(int lag) => lag >= 0 ? sums[lag][target, source] : sums[-lag][source, target];
            lags[pair] = Enumerable.Range(-mostLag, 2 * mostLag + 1).MaxBy(lag => Math.Abs(SumAt(lag)));
            values[pair] = SumAt(lags[pair]) / Math.Sqrt(sums[0][source, source] * sums[0][target, target]);
        }

        return (values, lags);
    }

    /// <summary>
    /// For each frequency, [source, target] of the coherency's size, and of its imaginary part (Nolte et al. 2004),
    /// which is positive where the source leads.
    /// </summary>
    /// <param name="pieces">[signal, time].</param>
    /// <param name="welch">Cuts them into segments.</param>
    public static (double[] Size, double[] Imaginary)[] Coherency(IReadOnlyList<Matrix> pieces, Welch welch)
    {
        var signals = Enumerable.Range(0, pieces[0].RowCount);
        List<Complex[]>[] transforms = [.. signals.Select(signal => welch.Transforms(pieces, signal))];
        return [.. Enumerable.Range(0, welch.Frequencies.Length).Select(bin => CoherencyAt(transforms, bin))];
    }

    private static (double[] Size, double[] Imaginary) CoherencyAt(List<Complex[]>[] transforms, int bin)
    {
        var (real, imaginary) = CrossSpectra(transforms, bin);
        int count = transforms.Length;
        var sizes = new double[count * count];
        var imaginaryParts = new double[count * count];
        for (int pair = 0; pair < sizes.Length; pair++)
        {
            var (source, target) = Math.DivRem(pair, count);
            double norm = Math.Sqrt(real[source, source] * real[target, target] + TinyPower);
            sizes[pair] = double.Hypot(real[source, target], imaginary[source, target]) / norm;
            imaginaryParts[pair] = imaginary[source, target] / norm;
        }

        return (sizes, imaginaryParts);
    }

    /// <summary>[source, target] at one frequency, from transforms that are [signal][segment][frequency].</summary>
    private static (Matrix Real, Matrix Imaginary) CrossSpectra(List<Complex[]>[] transforms, int bin)
    {
        // Real parts above imaginary ones; turned by a right angle, the same product gives the imaginary part.
        int segments = transforms[0].Count;
        var parts = Dense.Zeros(2 * segments, transforms.Length);
        var turned = Dense.Zeros(2 * segments, transforms.Length);
        for (int signal = 0; signal < transforms.Length; signal++)
        {
            var column = parts.ColumnSpan(signal);
            var turnedColumn = turned.ColumnSpan(signal);
            for (int segment = 0; segment < segments; segment++)
            {
                var value = transforms[signal][segment][bin];
                column[segment] = value.Real;
                column[segments + segment] = value.Imaginary;
                turnedColumn[segment] = value.Imaginary;
                turnedColumn[segments + segment] = -value.Real;
            }
        }

        return (parts.TransposeTimes(parts), turned.TransposeTimes(parts));
    }
}
