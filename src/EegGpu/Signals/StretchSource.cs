using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Samples computed on demand from a neighbourhood of another recording's, one unbroken stretch at a time.</summary>
/// <param name="input">What is read.</param>
/// <param name="starts">Where each of its stretches begins in the output, and then the output's length.</param>
/// <param name="threads">Compute the rows.</param>
internal abstract class StretchSource(Recording input, long[] starts, HostThreads threads) : SampleSource
{
    private readonly Stretch[] stretches = [.. input.Stretches(0)];
    private double[] buffer = [];

    public override bool NeedsDouble => input.Source.NeedsDouble;

    protected Recording Input => input;

    protected HostThreads Threads => threads;

    /// <summary>The most output samples to compute at once.</summary>
    protected virtual int Block => 1 << 16;

    public static long[] StartsOf(Recording recording, Func<long, long> length)
    {
        long total = 0;
        return [0, .. recording.Stretches(0).Select(stretch => total += length(stretch.Count))];
    }

    public sealed override unsafe void Read(
        int epoch,
        ReadOnlySpan<int> channels,
        long first,
        int count,
        Span<double> target
    )
    {
        int[] rows = channels.ToArray();
        fixed (double* pinned = target[..(rows.Length * count)])
        {
            foreach (var (index, skipped, done, length) in Overlaps.Of(starts, first, count, longest: Block))
            {
                // A lambda cannot hold a span, but it can hold an address.
                nint corner = (nint)(pinned + done);
                Span<double> Output(int row) => new((double*)corner + (long)row * count, length);
                Compute(stretches[index] with { Epoch = epoch }, rows, skipped, length, Output);
            }
        }
    }

    public override void Dispose() => input.Dispose();

    /// <summary>Fills each row of the output from sample <paramref name="first"/> of the stretch on. Rows may be filled in parallel.</summary>
    protected abstract void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output);

    /// <summary>Reads a span that may reach beyond its stretch, where it goes on by point reflection, which keeps level and slope.</summary>
    protected Func<int, Span<double>> ReadExtended(Stretch stretch, int[] rows, long from, int length)
    {
        // What the reflections mirror must be read too.
        long low = Math.Clamp(Math.Min(from, 2 * (stretch.Count - 1) - (from + length - 1)), 0, stretch.Count - 1),
            high = Math.Clamp(Math.Max(from + length - 1, -from), 0, stretch.Count - 1);
        int have = (int)(high - low + 1);
        buffer =
            buffer.Length < rows.Length * (long)have
                ? GC.AllocateUninitializedArray<double>(checked(rows.Length * have))
                : buffer;
        input.Source.Read(stretch.Epoch, rows, stretch.First + low, have, buffer);
        return row =>
        {
            var read = buffer.AsSpan(row * have, have);
            if (input.Channels[rows[row]].IsElectrode)
                SignalChecks.RequireFinite(read, input, rows[row], stretch.Epoch, stretch.First + low);
            if (from >= 0 && from + length <= stretch.Count)
                return read.Slice((int)(from - low), length);
            var extended = new double[length];
            for (long i = from; i < from + length; i++)
            {
                long edge = Math.Clamp(i, 0, stretch.Count - 1);
                extended[i - from] =
                    2 * read[(int)(edge - low)] - read[(int)(Math.Clamp(2 * edge - i, low, high) - low)];
            }

            return extended;
        };
    }
}
