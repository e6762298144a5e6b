using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;
using EegGpu.Recordings;
using FftFlat;

namespace EegGpu.Signals;

/// <summary>A zero-phase FIR filter by overlap-save, in float64 so that a large offset leaves no trace. Triggers and other sensors pass unchanged.</summary>
internal sealed class FilteredSamples : StretchSource
{
    private readonly int half,
        size;
    private readonly double[] gains;
    private readonly bool removesOffset;

    private FilteredSamples(Recording input, List<double[]> stages, HostThreads threads)
        : base(input, StartsOf(input, count => count), threads)
    {
        half = stages.Sum(taps => taps.Length / 2);
        size = (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(1024, (half < 1 << 15 ? 8 : 3) * half));

        // Centred on sample 0, a symmetric filter has a real spectrum.
        gains = [.. Enumerable.Repeat(1.0, size / 2 + 1)];
        foreach (double[] taps in stages)
        {
            var padded = new double[size + 2];
            for (int i = 0; i < taps.Length; i++)
                padded[(i - taps.Length / 2 + size) % size] = taps[i];
            var spectrum = new RealFourierTransform(size).Forward(padded);
            for (int bin = 0; bin < gains.Length; bin++)
                gains[bin] *= spectrum[bin].Real;
        }

        removesOffset = Math.Abs(gains[0]) < 1e-9;
    }

    public override bool NeedsDouble => base.NeedsDouble && !removesOffset;

    protected override int Block => Math.Max(1, (1 << 17) / size) * (size - 2 * half);

    /// <summary>The recording as it reads through the filters. A noise covariance no longer applies.</summary>
    public static Recording Apply(Recording recording, List<double[]> stages, HostThreads threads)
    {
        if (stages.Count == 0)
            return recording;
        return recording with { Source = new FilteredSamples(recording, stages, threads), Noise = null };
    }

    public static Recording Apply(
        Recording recording,
        double? highpass,
        double? lowpass,
        double? notch,
        HostThreads threads
    ) => Apply(recording, FirDesign.Stages(recording, highpass, lowpass, notch), threads);

    protected override void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output)
    {
        var input = ReadExtended(stretch, rows, first - half, count + 2 * half);
        Threads.For(
            rows.Length,
            () => (new RealFourierTransform(size), new double[size + 2]),
            (row, scratch) =>
            {
                if (Input.Channels[rows[row]] is { IsElectrode: true } or { Type: "meg" })
                    Convolve(input(row), output(row), scratch.Item1, scratch.Item2);
                else
                    input(row).Slice(half, count).CopyTo(output(row));
            }
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convolve(Span<double> input, Span<double> output, RealFourierTransform transform, double[] block)
    {
        for (int done = 0, length; done < output.Length; done += length)
        {
            length = Math.Min(size - 2 * half, output.Length - done);
            input.Slice(done, length + 2 * half).CopyTo(block);
            block.AsSpan(length + 2 * half).Clear();
            var spectrum = transform.Forward(block);
            for (int bin = 0; bin < gains.Length; bin++)
                spectrum[bin] *= gains[bin];
            transform.Inverse(spectrum).Slice(half, length).CopyTo(output[done..]);
        }
    }
}
