using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// A model at one frequency: A = I - sum of A(lag) e^(-i w lag), and its inverse H. From H comes the DTF
/// (Kaminski and Blinowska 1991), and from A come PDC (Baccala and Sameshima 2001), gPDC (Baccala, Sameshima and
/// Takahashi 2007) and GOPDC (Omidvarnia et al. 2014). This is float64, because a model of real EEG is often near
/// singular at its peaks.
/// </summary>
internal sealed class DirectedSpectra
{
    private readonly Dynamics model;
    private readonly int count;

    /// <param name="model">The fit.</param>
    /// <param name="turns">The frequency over the sampling rate.</param>
    public DirectedSpectra(Dynamics model, double turns)
    {
        this.model = model;
        count = model.Signals;
        Filter = Transform(PhasesOf(turns, model.Order));
    }

    /// <summary>A, as [target, source].</summary>
    public Complex[,] Filter { get; }

    /// <summary>H, as [target, source].</summary>
    public Complex[,] Transfer => field ??= ComplexInverse.Of(Filter);

    /// <summary>e^(-i w lag), from lag 1.</summary>
    public static Complex[] PhasesOf(double turns, int order)
    {
        Complex PhaseOf(int lag) => new(double.CosPi(2 * turns * lag), -double.SinPi(2 * turns * lag));
        return [.. Enumerable.Range(1, order).Select(PhaseOf)];
    }

    /// <summary>[source, target], not squared.</summary>
    public double[] Values(Measure measure) => measure == Measure.Dtf ? Dtf() : PartialCoherence(measure);

    /// <summary>H times the innovations' covariance times H's conjugate transpose.</summary>
    public (Matrix Real, Matrix Imaginary) CrossSpectrum()
    {
        var real = Matrix.Build.Dense(count, count, (source, target) => Transfer[target, source].Real);
        var imaginary = Matrix.Build.Dense(count, count, (source, target) => Transfer[target, source].Imaginary);
        var noisyReal = model.Noise.Times(real);
        var mixed = imaginary.TransposeTimes(noisyReal);
        var unmixed = real.TransposeTimes(noisyReal) + imaginary.TransposeTimes(model.Noise.Times(imaginary));
        return (unmixed, mixed - mixed.Transposed());
    }

    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    /// <summary>What GOPDC has in place of the squared size.</summary>
    private static double Orthogonalized(Complex value) => Math.Abs(value.Real * value.Imaginary);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[,] Transform(Complex[] phases)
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
                double scale = measure == Measure.Pdc ? 1 : model.InnovationSizes[target];
                outflows[target] = Filter[target, source] / scale;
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
}
