using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// A fixed model at one frequency: A = I - sum of A(lag) e^(-i w lag), and its inverse H. This is float64, because a
/// model of real EEG is often near singular at its peaks.
/// </summary>
internal sealed class DirectedSpectra
{
    private readonly Mvar model;
    private readonly Matrix noise;
    private readonly int count;
    private readonly Complex[] phases;
    private readonly Complex[,] filter;

    /// <param name="model">The fit.</param>
    /// <param name="turns">The frequency over the sampling rate.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public DirectedSpectra(Mvar model, double turns)
    {
        (this.model, noise, count) = (model, model.NoiseCovariance, model.Signals);
        phases =
        [
            .. Enumerable
                .Range(1, model.Order)
                .Select(lag => new Complex(double.CosPi(2 * turns * lag), -double.SinPi(2 * turns * lag))),
        ];
        filter = new Complex[count, count];
        double[] real = new double[count],
            imaginary = new double[count];
        for (int target = 0; target < count; target++)
        {
            Array.Clear(real);
            Array.Clear(imaginary);
            real[target] = 1;
            for (int lag = 0; lag < phases.Length; lag++)
            {
                var coefficients = model.Coefficients.ColumnSpan(target)[(lag * count)..];
                Dense.AddScaled(real, coefficients, -phases[lag].Real);
                Dense.AddScaled(imaginary, coefficients, -phases[lag].Imaginary);
            }

            for (int source = 0; source < count; source++)
                filter[target, source] = new Complex(real[source], imaginary[source]);
        }
    }

    private Complex[,] Transfer => field ??= Invert(filter);

    /// <summary>[source, target], not squared.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Values(Measure measure)
    {
        var values = new double[count * count];
        var line = new Complex[count];
        for (int outer = 0; outer < count; outer++)
        {
            // DTF is a share of what reaches a target, and the PDCs of what leaves a source.
            double total = 0;
            for (int i = 0; i < count; i++)
                total += Square(
                    line[i] =
                        measure == Measure.Dtf
                            ? Transfer[outer, i]
                            : filter[i, outer] / (measure == Measure.Pdc ? 1 : Math.Sqrt(noise.At(i, i)))
                );
            for (int i = 0; i < count; i++)
                values[measure == Measure.Dtf ? i * count + outer : outer * count + i] =
                    measure == Measure.Gopdc
                        ? Math.Abs(line[i].Real * line[i].Imaginary) / total
                        : Math.Sqrt(Square(line[i]) / total);
        }

        return values;
    }

    /// <summary>
    /// What surrogates are compared on: the measure's numerator over its own sampling variance. Signals that resemble each other
    /// make absent links noisy, and independent surrogates do not, so the bare measure would find links that are not there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Statistics(Measure measure)
    {
        var (uncertainty, values, spread) = (model.Uncertainty, new double[count * count], new Complex[count, count]);
        bool isTransfer = measure == Measure.Dtf;
        for (int j = 0; j < uncertainty.ColumnCount; j++)
        {
            var column = uncertainty.ColumnSpan(j);
            for (int i = isTransfer ? 0 : j % count; i < column.Length; i += isTransfer ? 1 : count)
                spread[i % count, j % count] += phases[i / count] * Complex.Conjugate(phases[j / count]) * column[i];
        }

        // An error dA changes H by H dA H, whose variance is a product of a target's part and a source's.
        double[] ofSource = new double[count],
            ofTarget = new double[count];
        for (int k = 0; k < count; k++)
        {
            (ofSource[k], ofTarget[k]) = isTransfer ? (0, 0) : (spread[k, k].Real, noise[k, k]);
            for (int i = 0; i < count && isTransfer; i++)
            for (int j = 0; j < count; j++)
            {
                ofSource[k] += (Transfer[i, k] * spread[i, j] * Complex.Conjugate(Transfer[j, k])).Real;
                ofTarget[k] += (Transfer[k, i] * Complex.Conjugate(Transfer[k, j])).Real * noise.At(i, j);
            }
        }

        for (int pair = 0; pair < values.Length; pair++)
        {
            var entry = (isTransfer ? Transfer : filter)[pair % count, pair / count];
            values[pair] =
                (measure == Measure.Gopdc ? Math.Abs(entry.Real * entry.Imaginary) : Square(entry))
                / (ofSource[pair / count] * ofTarget[pair % count]);
        }

        return values;
    }

    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>Gauss-Jordan in place, with partial pivoting. A row holds its real parts and then its imaginary ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Complex[,] Invert(Complex[,] matrix)
    {
        int size = matrix.GetLength(0);
        var (rows, origins) = (new double[size][], new int[size]);
        for (int i = 0; i < size; i++)
        {
            (rows[i], origins[i]) = (new double[2 * size], i);
            for (int j = 0; j < size; j++)
                (rows[i][j], rows[i][size + j]) = (matrix[i, j].Real, matrix[i, j].Imaginary);
        }

        Complex At(int row, int column) => new(rows[row][column], rows[row][size + column]);
        var turned = new double[2 * size];
        for (int k = 0; k < size; k++)
        {
            for (int other = k + 1; other < size; other++)
                if (Square(At(other, k)) > Square(At(k, k)))
                    (rows[k], rows[other], origins[k], origins[other]) = (
                        rows[other],
                        rows[k],
                        origins[other],
                        origins[k]
                    );
            var scale = Complex.Reciprocal(At(k, k));
            (rows[k][k], rows[k][size + k]) = (1, 0);
            for (int j = 0; j < size; j++)
            {
                var entry = At(k, j) * scale;
                (rows[k][j], rows[k][size + j], turned[j], turned[size + j]) = (
                    entry.Real,
                    entry.Imaginary,
                    -entry.Imaginary,
                    entry.Real
                );
            }

            for (int other = 0; other < size; other++)
            {
                if (other == k)
                    continue;
                var factor = At(other, k);
                (rows[other][k], rows[other][size + k]) = (0, 0);
                Dense.AddScaled(rows[other], rows[k], -factor.Real);
                Dense.AddScaled(rows[other], turned, -factor.Imaginary);
            }
        }

        var inverse = new Complex[size, size];
        for (int i = 0; i < size; i++)
        for (int j = 0; j < size; j++)
            inverse[i, origins[j]] = At(i, j);
        return inverse;
    }
}
