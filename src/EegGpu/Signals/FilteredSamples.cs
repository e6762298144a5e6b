using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;
using EegGpu.Recordings;
using FftFlat;

namespace EegGpu.Signals;

/// <summary>
/// A zero-phase FIR filter by overlap-save, in float64 so that a large offset leaves no trace. Triggers and other
/// sensors pass unchanged.
/// </summary>
internal sealed class FilteredSamples : StretchSource
{
    // A transform loses the filter's reach at both ends, so it is several reaches long. A long filter gets fewer, to
    // bound the memory. The numbers are choices.
    private const int ShortestTransform = 1024;
    private const int ReachesPerTransform = 8;
    private const int ReachesPerLongTransform = 3;
    private const int LongReach = 1 << 15;

    // A block is as many whole transforms as fit in this, and at least one.
    private const int BlockSamples = 1 << 17;

    // A gain below this is zero but for rounding.
    private const double ZeroGain = 1e-9;

    // The samples that all the stages together need on each side of an output sample.
    private readonly int reach;
    private readonly int transformLength;

    // Of all the stages together, at each frequency of the transform.
    private readonly double[] gains;
    private readonly bool removesOffset;

    private FilteredSamples(Recording input, List<double[]> stages, HostThreads threads)
        : base(input, StartsOf(input, count => count), threads)
    {
        reach = stages.Sum(taps => taps.Length / 2);
        int reaches = reach < LongReach ? ReachesPerTransform : ReachesPerLongTransform;
        transformLength = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(ShortestTransform, reaches * reach));
        gains = Gains(stages, transformLength);
        removesOffset = Math.Abs(gains[0]) < ZeroGain;
    }

    public override bool NeedsDouble => base.NeedsDouble && !removesOffset;

    protected override int Block => Math.Max(1, BlockSamples / transformLength) * OutputPerTransform;

    private int OutputPerTransform => transformLength - 2 * reach;

    /// <summary>The recording as it reads through the filters. A noise covariance no longer applies.</summary>
    /// <param name="recording">What is filtered.</param>
    /// <param name="stages">The taps of each filter, symmetric about the middle one.</param>
    /// <param name="threads">Share the channels.</param>
    public static Recording Apply(Recording recording, List<double[]> stages, HostThreads threads)
    {
        if (stages.Count == 0)
            return recording;
        return recording with { Source = new FilteredSamples(recording, stages, threads), Noise = null };
    }

    /// <summary>The same, with filters designed for these frequencies in hertz.</summary>
    public static Recording Apply(
        Recording recording,
        double? highpass,
        double? lowpass,
        double? notch,
        HostThreads threads
    ) => Apply(recording, FirDesign.Stages(recording, highpass, lowpass, notch), threads);

    protected override void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output)
    {
        var input = ReadExtended(stretch, rows, from: first - reach, length: count + 2 * reach);
        Threads.For(rows.Length, NewScratch, FillRow);

        Scratch NewScratch() => new(new RealFourierTransform(transformLength), NewBuffer(transformLength));

        void FillRow(int row, Scratch scratch)
        {
            if (Input.Channels[rows[row]] is { IsElectrode: true } or { Type: "meg" })
                Convolve(input(row), output(row), scratch.Transform, scratch.Buffer);
            else
                input(row).Slice(reach, count).CopyTo(output(row));
        }
    }

    /// <summary>A real transform works in place, and its spectrum takes two numbers more than its samples.</summary>
    private static double[] NewBuffer(int transformLength) => new double[transformLength + 2];

    private static double[] Gains(List<double[]> stages, int transformLength)
    {
        double[] gains = [.. Enumerable.Repeat(1.0, transformLength / 2 + 1)];
        foreach (double[] taps in stages)
        {
            // Centred on sample 0, a symmetric filter has a real spectrum.
            double[] centred = NewBuffer(transformLength);
            int middle = taps.Length / 2;
            for (int tap = 0; tap < taps.Length; tap++)
                centred[(tap - middle + transformLength) % transformLength] = taps[tap];

            var spectrum = new RealFourierTransform(transformLength).Forward(centred);
            for (int bin = 0; bin < gains.Length; bin++)
                gains[bin] *= spectrum[bin].Real;
        }

        return gains;
    }

    /// <summary>The input is longer than the output by the reach at each end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(Span<double> input, Span<double> output, RealFourierTransform transform, double[] buffer)
    {
        int done = 0;
        while (done < output.Length)
        {
            int length = Math.Min(OutputPerTransform, output.Length - done);
            int needed = length + 2 * reach;
            input.Slice(done, needed).CopyTo(buffer);
            buffer.AsSpan(needed).Clear();

            var spectrum = transform.Forward(buffer);
            for (int bin = 0; bin < gains.Length; bin++)
                spectrum[bin] *= gains[bin];
            transform.Inverse(spectrum).Slice(reach, length).CopyTo(output[done..]);
            done += length;
        }
    }

    /// <summary>What each thread has to itself.</summary>
    private sealed record Scratch(RealFourierTransform Transform, double[] Buffer);
}
