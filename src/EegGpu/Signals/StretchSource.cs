using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>
/// Samples computed on demand from a neighbourhood of another recording's, one unbroken stretch at a time.
/// </summary>
/// <param name="input">What is read.</param>
/// <param name="starts">Where each of its stretches begins in the output, and then the output's length.</param>
/// <param name="threads">Compute the rows.</param>
internal abstract class StretchSource(Recording input, long[] starts, HostThreads threads) : SampleSource
{
    /// <summary>A choice, which holds a block to half a megabyte a channel.</summary>
    protected const int UsualBlock = 1 << 16;

    private readonly Stretch[] stretches = [.. input.Stretches(0)];

    // [row, time] of the input that was read last.
    private double[] buffer = [];

    public override bool NeedsDouble => input.Source.NeedsDouble;

    protected Recording Input => input;

    protected HostThreads Threads => threads;

    /// <summary>The most output samples to compute at once.</summary>
    protected virtual int Block => UsualBlock;

    /// <summary>Where each stretch begins in the output, and then the output's length.</summary>
    /// <param name="recording">The input.</param>
    /// <param name="outputLength">Of a stretch of so many input samples.</param>
    public static long[] StartsOf(Recording recording, Func<long, long> outputLength)
    {
        List<long> starts = [0];
        foreach (var stretch in recording.Stretches(0))
            starts.Add(starts[^1] + outputLength(stretch.Count));
        return [.. starts];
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
                Compute(stretches[index] with { Epoch = epoch }, rows, first: skipped, count: length, Output);
            }
        }
    }

    public override void Dispose() => input.Dispose();

    /// <summary>
    /// Fills each row of the output from sample <paramref name="first"/> of the stretch on. Rows may be filled in
    /// parallel.
    /// </summary>
    protected abstract void Compute(Stretch stretch, int[] rows, long first, int count, Func<int, Span<double>> output);

    /// <summary>
    /// Reads a span that may reach beyond its stretch, where it goes on by point reflection, which keeps level and
    /// slope.
    /// </summary>
    /// <returns>The samples of each row, which last until the next read.</returns>
    protected Func<int, Span<double>> ReadExtended(Stretch stretch, int[] rows, long from, int length)
    {
        // What the reflections mirror must be read too.
        long to = from + length - 1;
        long last = stretch.Count - 1;
        long low = Math.Clamp(Math.Min(from, 2 * last - to), 0, last);
        long high = Math.Clamp(Math.Max(to, -from), 0, last);
        int count = (int)(high - low + 1);
        if (buffer.Length < rows.Length * (long)count)
            buffer = GC.AllocateUninitializedArray<double>(checked(rows.Length * count));
        input.Source.Read(stretch.Epoch, rows, stretch.First + low, count, buffer);
        return SamplesOf;

        Span<double> SamplesOf(int row)
        {
            var read = buffer.AsSpan(row * count, count);
            if (input.Channels[rows[row]].IsElectrode)
                SignalChecks.RequireFinite(read, input, rows[row], stretch.Epoch, stretch.First + low);
            bool isInside = from >= 0 && to <= last;
            return isInside ? read.Slice((int)(from - low), length) : Reflect(read);
        }

        double[] Reflect(Span<double> read)
        {
            var extended = GC.AllocateUninitializedArray<double>(length);
            long firstInside = Math.Clamp(0, from, to + 1);
            long endInside = Math.Clamp(last + 1, firstInside, to + 1);
            if (endInside > firstInside)
                read[(int)(firstInside - low)..(int)(endInside - low)]
                    .CopyTo(extended.AsSpan((int)(firstInside - from)));
            for (long sample = from; sample < firstInside; sample++)
                extended[sample - from] = Mirrored(read, sample, pivot: 0);
            for (long sample = endInside; sample <= to; sample++)
                extended[sample - from] = Mirrored(read, sample, pivot: last);
            return extended;
        }

        double Mirrored(Span<double> read, long sample, long pivot) =>
            2 * read[(int)(pivot - low)] - read[(int)(Math.Clamp(2 * pivot - sample, low, high) - low)];
    }
}
