using System.Numerics;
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

    // All the stages together.
    private readonly CircularFilter filter;
    private readonly bool removesOffset;

    private FilteredSamples(Recording input, List<double[]> stages, HostThreads threads)
        : base(input, StartsOf(input, count => count), threads)
    {
        reach = stages.Sum(taps => taps.Length / 2);
        int reaches = reach < LongReach ? ReachesPerTransform : ReachesPerLongTransform;
        transformLength = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(ShortestTransform, reaches * reach));
        double[] gains = Gains(stages, transformLength);
        filter = new CircularFilter(gains);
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
        Threads.For(rows.Length, filter.NewScratch, FillRow);

        void FillRow(int row, AlignedArray<CircularFilter.Four> scratch)
        {
            if (Input.Channels[rows[row]] is { IsElectrode: true } or { Type: "meg" })
                Convolve(input(row), output(row), scratch.Span);
            else
                input(row).Slice(reach, count).CopyTo(output(row));
        }
    }

    private static double[] Gains(List<double[]> stages, int transformLength)
    {
        double[] gains = [.. Enumerable.Repeat(1.0, transformLength / 2 + 1)];
        foreach (double[] taps in stages)
        {
            // Centred on sample 0, a symmetric filter has a real spectrum.
            // The transform works in place, and its spectrum takes two numbers more than its samples.
            var centred = new double[transformLength + 2];
            int middle = taps.Length / 2;
            for (int tap = 0; tap < taps.Length; tap++)
                centred[(tap - middle + transformLength) % transformLength] = taps[tap];

            var spectrum = new RealFourierTransform(transformLength).Forward(centred);
            for (int bin = 0; bin < gains.Length; bin++)
                gains[bin] *= spectrum[bin].Real;
        }

        return gains;
    }

    /// <summary>The input is longer than the output by the reach at each end. Two pieces go at once.</summary>
    private void Convolve(Span<double> input, Span<double> output, Span<CircularFilter.Four> scratch)
    {
        for (int first = 0; first < output.Length; first += 2 * OutputPerTransform)
        {
            int second = Math.Min(first + OutputPerTransform, output.Length);
            int end = Math.Min(second + OutputPerTransform, output.Length);
            var firstInput = input[first..(second + 2 * reach)];
            var secondInput = second == end ? [] : input[second..(end + 2 * reach)];
            filter.Apply(firstInput, secondInput, skipped: reach, output[first..second], output[second..end], scratch);
        }
    }
}
