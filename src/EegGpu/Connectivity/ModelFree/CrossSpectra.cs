using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>
/// The signals' transforms at one frequency, in every segment. A cross spectrum is the source's transform times the
/// conjugate of the target's, so its imaginary part is positive where the source leads.
/// </summary>
internal sealed class CrossSpectra
{
    // Keeps a frequency without power from dividing by zero.
    private const double Tiny = 1e-300;

    // [segment, signal].
    private readonly Matrix real;
    private readonly Matrix imaginary;

    /// <param name="transforms">[signal][segment][frequency].</param>
    /// <param name="bin">The frequency.</param>
    /// <param name="phasesOnly">Gives every segment the same weight, whatever its amplitude.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CrossSpectra(List<Complex[]>[] transforms, int bin, bool phasesOnly)
    {
        real = Dense.Zeros(transforms[0].Count, transforms.Length);
        imaginary = Dense.Zeros(Segments, Signals);
        for (int signal = 0; signal < Signals; signal++)
        {
            var reals = real.ColumnSpan(signal);
            var imaginaries = imaginary.ColumnSpan(signal);
            for (int segment = 0; segment < Segments; segment++)
            {
                var value = transforms[signal][segment][bin];
                var kept = phasesOnly ? value / (value.Magnitude + Tiny) : value;
                (reals[segment], imaginaries[segment]) = (kept.Real, kept.Imaginary);
            }
        }

        // With a power of 1 in each signal, the cross spectra sum to the coherency.
        double Scale(int signal) => 1 / Math.Sqrt(real.ColumnEnergy(signal) + imaginary.ColumnEnergy(signal) + Tiny);
        double[] scales = [.. Enumerable.Range(0, Signals).Select(Scale)];
        real = real.ScaleColumns(signal => scales[signal]);
        imaginary = imaginary.ScaleColumns(signal => scales[signal]);
    }

    private int Segments => real.RowCount;

    private int Signals => real.ColumnCount;

    public PairTerms Coherency() => Sum(first: 0, Segments);

    /// <summary>What each of so many runs of segments adds to the coherency.</summary>
    public PairTerms[] Terms(int blocks)
    {
        int Start(int block) => (int)((long)Segments * block / blocks);
        return [.. Enumerable.Range(0, blocks).Select(block => Sum(Start(block), Start(block + 1) - Start(block)))];
    }

    /// <summary>
    /// [signal, signal]: the size of the imaginary parts' sum over the sum of their sizes (Vinck et al. 2011).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix WeightedLagIndex()
    {
        var indices = Dense.Zeros(Signals, Signals);
        foreach (int pair in MeasureResult.Pairs(Signals, isDirected: false))
        {
            var (source, target) = Math.DivRem(pair, Signals);
            var sourceReal = real.ColumnSpan(source);
            var sourceImaginary = imaginary.ColumnSpan(source);
            var targetReal = real.ColumnSpan(target);
            var targetImaginary = imaginary.ColumnSpan(target);
            double sum = 0;
            double sizes = Tiny;
            for (int i = 0; i < sourceReal.Length; i++)
            {
                double lead = sourceImaginary[i] * targetReal[i] - sourceReal[i] * targetImaginary[i];
                sum += lead;
                sizes += Math.Abs(lead);
            }

            indices[source, target] = indices[target, source] = Math.Abs(sum) / sizes;
        }

        return indices;
    }

    private PairTerms Sum(int first, int count)
    {
        var inPhase = Dense.Zeros(Signals, Signals);
        var mixed = Dense.Zeros(Signals, Signals);
        Dense.AddProducts(inPhase, real, first, real, first, count);
        Dense.AddProducts(inPhase, imaginary, first, imaginary, first, count);
        Dense.AddProducts(mixed, imaginary, first, real, first, count);
        return new PairTerms(inPhase, mixed - mixed.Transposed());
    }
}
