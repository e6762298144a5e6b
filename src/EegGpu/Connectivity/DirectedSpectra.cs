using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// A fixed model at one frequency: A = I - sum of A(lag) e^(-i w lag), and its inverse H. From H comes the DTF
/// (Kaminski and Blinowska 1991), and from A come PDC (Baccala and Sameshima 2001), gPDC (Baccala, Sameshima and
/// Takahashi 2007) and GOPDC (Omidvarnia et al. 2014). This is float64, because a model of real EEG is often near
/// singular at its peaks.
/// </summary>
internal sealed class DirectedSpectra
{
    private readonly Mvar model;
    private readonly Matrix noise;
    private readonly int count;

    // e^(-i w lag), from lag 1.
    private readonly Complex[] phases;

    // A, as [target, source].
    private readonly Complex[,] filter;

    /// <param name="model">The fit.</param>
    /// <param name="turns">The frequency over the sampling rate.</param>
    public DirectedSpectra(Mvar model, double turns)
    {
        this.model = model;
        noise = model.NoiseCovariance;
        count = model.Signals;
        Complex PhaseOf(int lag) => new(double.CosPi(2 * turns * lag), -double.SinPi(2 * turns * lag));
        phases = [.. Enumerable.Range(1, model.Order).Select(PhaseOf)];
        filter = Filter();
    }

    /// <summary>H, as [target, source].</summary>
    private Complex[,] Transfer => field ??= ComplexInverse.Of(filter);

    /// <summary>[source, target], not squared.</summary>
    public double[] Values(Measure measure) => measure == Measure.Dtf ? Dtf() : PartialCoherence(measure);

    /// <summary>
    /// What surrogates are compared on, as [source, target]: the measure's numerator over its own sampling variance.
    /// Signals that resemble each other make absent links noisy, and independent surrogates do not, so the bare measure
    /// would find links that are not there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Statistics(Measure measure)
    {
        var entries = measure == Measure.Dtf ? Transfer : filter;
        var (ofSource, ofTarget) = measure == Measure.Dtf ? TransferVariance() : FilterVariance();
        var values = new double[count * count];
        for (int source = 0; source < count; source++)
        {
            for (int target = 0; target < count; target++)
            {
                var entry = entries[target, source];
                double numerator = measure == Measure.Gopdc ? Orthogonalized(entry) : Square(entry);
                values[source * count + target] = numerator / (ofSource[source] * ofTarget[target]);
            }
        }

        return values;
    }

    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>What GOPDC has in place of the squared size.</summary>
    private static double Orthogonalized(Complex value) => Math.Abs(value.Real * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[,] Filter()
    {
        var entries = new Complex[count, count];
        var real = new double[count];
        var imaginary = new double[count];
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
                entries[target, source] = new Complex(real[source], imaginary[source]);
        }

        return entries;
    }

    /// <summary>Each source's share of what reaches a target.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] Dtf()
    {
        var transfer = Transfer;
        var values = new double[count * count];
        for (int target = 0; target < count; target++)
        {
            double total = 0;
            for (int source = 0; source < count; source++)
                total += Square(transfer[target, source]);
            for (int source = 0; source < count; source++)
                values[source * count + target] = Math.Sqrt(Square(transfer[target, source]) / total);
        }

        return values;
    }

    /// <summary>
    /// Each target's share of what leaves a source. The generalized measures count it in the target's innovations.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] PartialCoherence(Measure measure)
    {
        var values = new double[count * count];
        var outflows = new Complex[count];
        for (int source = 0; source < count; source++)
        {
            double total = 0;
            for (int target = 0; target < count; target++)
            {
                double scale = measure == Measure.Pdc ? 1 : Math.Sqrt(noise.At(target, target));
                outflows[target] = filter[target, source] / scale;
                total += Square(outflows[target]);
            }

            for (int target = 0; target < count; target++)
            {
                var outflow = outflows[target];
                values[source * count + target] =
                    measure == Measure.Gopdc ? Orthogonalized(outflow) / total : Math.Sqrt(Square(outflow) / total);
            }
        }

        return values;
    }

    /// <summary>The sampling variance of an entry of A is a product of its source's part and its target's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] OfSource, double[] OfTarget) FilterVariance()
    {
        var covariance = FilterCovariance(diagonalOnly: true);
        var ofSource = new double[count];
        var ofTarget = new double[count];
        for (int signal = 0; signal < count; signal++)
        {
            ofSource[signal] = covariance[signal, signal].Real;
            ofTarget[signal] = noise[signal, signal];
        }

        return (ofSource, ofTarget);
    }

    /// <summary>An error dA changes H by H dA H, whose variance is such a product too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double[] OfSource, double[] OfTarget) TransferVariance()
    {
        var covariance = FilterCovariance(diagonalOnly: false);
        var transfer = Transfer;
        var ofSource = new double[count];
        var ofTarget = new double[count];
        for (int k = 0; k < count; k++)
        {
            for (int i = 0; i < count; i++)
            {
                for (int j = 0; j < count; j++)
                {
                    ofSource[k] += (transfer[i, k] * covariance[i, j] * Complex.Conjugate(transfer[j, k])).Real;
                    ofTarget[k] += (transfer[k, i] * Complex.Conjugate(transfer[k, j])).Real * noise.At(i, j);
                }
            }
        }

        return (ofSource, ofTarget);
    }

    /// <summary>[source, source]: the covariance of the errors in a row of A, for innovations of variance 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[,] FilterCovariance(bool diagonalOnly)
    {
        var uncertainty = model.Uncertainty;
        var covariance = new Complex[count, count];
        int step = diagonalOnly ? count : 1;
        for (int j = 0; j < uncertainty.ColumnCount; j++)
        {
            var column = uncertainty.ColumnSpan(j);
            var (otherLag, otherSource) = Math.DivRem(j, count);
            var otherPhase = Complex.Conjugate(phases[otherLag]);
            int first = diagonalOnly ? otherSource : 0;
            for (int i = first; i < column.Length; i += step)
            {
                var (lag, source) = Math.DivRem(i, count);
                covariance[source, otherSource] += phases[lag] * otherPhase * column[i];
            }
        }

        return covariance;
    }
}
