using System.Runtime.CompilerServices;
using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>
/// The correlation of two signals' amplitudes in a band, and its test. Corrected for leakage, one of the two is only
/// the part of its signal that is at right angles to the other (Hipp et al. 2012).
/// </summary>
internal sealed class Envelopes
{
    // Keeps a signal without amplitude from dividing by zero.
    private const double Tiny = 1e-300;

    private readonly LinkSignals signals;
    private readonly Job job;
    private readonly Overlap[][] blocks;

    // [time, signal] for each run.
    private readonly (Matrix Real, Matrix Imaginary)[] courses;
    private readonly Matrix[] amplitudes;

    public Envelopes(LinkSignals signals, FrequencyBand band, Job job)
    {
        this.signals = signals;
        this.job = job;
        blocks = Blocks.InTime(signals);
        var (real, imaginary) = AnalyticSignal.Of(signals, band, job.Threads);
        courses = [.. real.Pieces.Select(Dense.Transposed).Zip(imaginary.Pieces.Select(Dense.Transposed))];
        var sizes = real.Pieces.Zip(imaginary.Pieces, (x, y) => x.Map2(double.Hypot, y));
        amplitudes = Ongoing(signals.Runs with { Pieces = [.. sizes] });
    }

    public Measured Run(bool correctsLeakage)
    {
        Matrix[] terms = [.. blocks.Select(_ => Dense.Zeros(signals.Count, signals.Count))];
        if (correctsLeakage)
            job.Threads.For(signals.Count, source => AddOrthogonalized(source, terms));
        else
            job.Threads.For(blocks.Length, block => AddPlain(blocks[block], terms[block]));

        // Either signal may be the one that is orthogonalized, and the measure is the mean of the two.
        Matrix[] symmetric = [.. terms.Select(term => (term + term.Transposed()) / 2)];
        double[] values = symmetric.Aggregate((sum, term) => sum + term).ToRowMajorArray();
        return Measured.OfPairs(Measure.Envelope, values, SignFlips.OfSums(symmetric, 1 / signals.FreeShare, job));
    }

    /// <summary>A rise of power that follows every stimulus is an evoked response too.</summary>
    private Matrix[] Ongoing(Runs sizes)
    {
        if (signals.IsEvokedRemoved)
            EvokedResponse.Remove(sizes);
        else
            sizes.Centre();
        return UnitCourses.Of(sizes);
    }

    private void AddPlain(Overlap[] parts, Matrix term)
    {
        foreach (var part in parts)
        {
            var course = amplitudes[part.Index];
            Dense.AddProducts(term, course, (int)part.Skipped, course, (int)part.Skipped, part.Length);
        }
    }

    /// <summary>One target at a time, so that a thread holds two courses and not a copy of the recording.</summary>
    private void AddOrthogonalized(int source, Matrix[] terms)
    {
        foreach (int target in Enumerable.Range(0, signals.Count).Where(target => target != source))
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var pieces = Enumerable.Range(0, amplitudes.Length).Select(piece => Across(piece, source, target));
            var across = Ongoing(signals.Runs with { Pieces = [.. pieces] });
            foreach (var (block, parts) in blocks.Index())
                terms[block][source, target] = parts.Sum(part => Product(part, source, across[part.Index]));
        }
    }

    private double Product(Overlap part, int source, Matrix across)
    {
        var own = amplitudes[part.Index].ColumnSpan(source).Slice((int)part.Skipped, part.Length);
        return Dense.Dot(own, across.ColumnSpan(0).Slice((int)part.Skipped, part.Length));
    }

    /// <summary>[1, time]: the size of the target's part at right angles to the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Across(int piece, int source, int target)
    {
        var (real, imaginary) = courses[piece];
        var sourceReal = real.ColumnSpan(source);
        var sourceImaginary = imaginary.ColumnSpan(source);
        var targetReal = real.ColumnSpan(target);
        var targetImaginary = imaginary.ColumnSpan(target);
        var sizes = new double[sourceReal.Length];
        for (int i = 0; i < sizes.Length; i++)
        {
            double cross = targetImaginary[i] * sourceReal[i] - targetReal[i] * sourceImaginary[i];
            double energy = sourceReal[i] * sourceReal[i] + sourceImaginary[i] * sourceImaginary[i];
            sizes[i] = Math.Abs(cross) / Math.Sqrt(energy + Tiny);
        }

        return Matrix.Build.Dense(1, sizes.Length, sizes);
    }
}
