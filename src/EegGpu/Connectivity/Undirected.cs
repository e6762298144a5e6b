using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>Measures that need no model.</summary>
internal static class Undirected
{
    /// <summary>For each [source, target], the correlation of largest size, and the samples by which the target then follows.</summary>
    public static (double[] Values, int[] Lags) Correlation(LaggedProducts products, int mostLag)
    {
        int count = products.Sums[0].RowCount;
        var (values, lags) = (new double[count * count], new int[count * count]);
        for (int pair = 0; pair < values.Length; pair++)
        {
            var (source, target) = Math.DivRem(pair, count);
            double At(int lag) => lag >= 0 ? products.Sums[lag][target, source] : products.Sums[-lag][source, target];
            lags[pair] = Enumerable.Range(-mostLag, 2 * mostLag + 1).MaxBy(lag => Math.Abs(At(lag)));
            values[pair] =
                At(lags[pair]) / Math.Sqrt(products.Sums[0][source, source] * products.Sums[0][target, target]);
        }

        return (values, lags);
    }

    /// <summary>For each frequency, [source, target] of the coherency's size, and of its imaginary part, which is positive where the source leads.</summary>
    public static (double[] Size, double[] Imaginary)[] Coherency(IReadOnlyList<Matrix> pieces, Welch welch)
    {
        int count = pieces[0].RowCount;
        var transforms = Enumerable.Range(0, count).Select(row => welch.Transforms(pieces, row)).ToArray();
        int segments = transforms[0].Count;
        return
        [
            .. welch.Frequencies.Select(
                (_, bin) =>
                {
                    // Real parts above imaginary ones; turned by a right angle, the same product gives the imaginary part.
                    var parts = Matrix.Build.Dense(2 * segments, count, (i, row) =>
                        i < segments ? transforms[row][i][bin].Real : transforms[row][i - segments][bin].Imaginary
                    );
                    var turned = Matrix.Build.Dense(2 * segments, count, (i, row) =>
                        i < segments ? parts.At(i + segments, row) : -parts.At(i - segments, row)
                    );
                    Matrix real = parts.TransposeTimes(parts),
                        imaginary = turned.TransposeTimes(parts);
                    double[] Each(Func<int, int, double> value) =>
                        [
                            .. Enumerable
                                .Range(0, count * count)
                                .Select(pair =>
                                    value(pair / count, pair % count)
                                    / Math.Sqrt(
                                        real[pair / count, pair / count] * real[pair % count, pair % count] + 1e-300
                                    )
                                ),
                        ];
                    return (Each((i, j) => double.Hypot(real[i, j], imaginary[i, j])), Each((i, j) => imaginary[i, j]));
                }
            ),
        ];
    }
}
