using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Numerics;

/// <summary>
/// Multiplies the spectra of two real signals by the same real gains, as the real and imaginary parts of one Fourier
/// transform. It is several times as fast as a general transform and its inverse: it works on four numbers at once,
/// never sorts the spectrum, and takes each part there and back while that is in cache.
/// </summary>
internal sealed class CircularFilter
{
    private const int Width = 4;

    // The recursion ends at four vectors, which it turns on their side so that lanes never meet.
    private const int LeafVectors = 4;

    // For the halving of n vectors, the n / 2 factors that start at index n / 2.
    private readonly AlignedArray<Four> twiddles;

    // In the order in which the leaves meet the frequencies, and divided by the length.
    private readonly Vector256<double>[] gains;

    /// <param name="halfGains">From zero to half the rate, for a length that is a power of two and at least 16.</param>
    public CircularFilter(ReadOnlySpan<double> halfGains)
    {
        Length = 2 * (halfGains.Length - 1);
        twiddles = NewScratch();
        for (int half = 1; half < Length / Width; half *= 2)
        {
            for (int index = 0; index < half; index++)
                twiddles.Span[half + index] = Twiddles(first: Width * index, points: 2 * Width * half);
        }

        var ordered = new double[Length];
        for (int place = 0; place < Length; place++)
        {
            int vector = place / Width % LeafVectors;
            int lane = place % Width;
            int unturned = place - (vector * Width + lane) + (lane * Width + vector);
            int frequency = Reversed(unturned, BitOperations.Log2((uint)Length));
            ordered[place] = halfGains[Math.Min(frequency, Length - frequency)] / Length;
        }

        gains = [.. ordered.Chunk(Width).Select(four => Vector256.Create(four))];
    }

    public int Length { get; }

    /// <summary>What one thread needs for <see cref="Apply"/>.</summary>
    public AlignedArray<Four> NewScratch() => new(Length / Width);

    /// <summary>Filters two signals of up to <see cref="Length"/> samples, and keeps each from one sample on.</summary>
    /// <param name="first">A signal.</param>
    /// <param name="second">Another. Rounding in the larger of the two reaches both.</param>
    /// <param name="skipped">The samples before those kept.</param>
    /// <param name="firstKept">Receives as many as it holds.</param>
    /// <param name="secondKept">Likewise.</param>
    /// <param name="scratch">From <see cref="NewScratch"/>.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(
        ReadOnlySpan<double> first,
        ReadOnlySpan<double> second,
        int skipped,
        Span<double> firstKept,
        Span<double> secondKept,
        Span<Four> scratch
    )
    {
        for (int index = 0; index < scratch.Length; index++)
            scratch[index] = new Four(FourOf(first, Width * index), FourOf(second, Width * index));
        Filter(scratch, twiddles.Span, gains);
        var parts = MemoryMarshal.Cast<Four, double>(scratch);
        Keep(parts, skipped, firstKept);
        Keep(parts[Width..], skipped, secondKept);
    }

    /// <summary>A signal that is too short goes on with zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> FourOf(ReadOnlySpan<double> signal, int start)
    {
        if (start + Width <= signal.Length)
            return Vector256.Create(signal[start..]);
        var four = Vector256<double>.Zero;
        for (int sample = start; sample < signal.Length; sample++)
            four = four.WithElement(sample - start, signal[sample]);
        return four;
    }

    /// <summary>Copies a signal whose samples lie in every other four.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Keep(ReadOnlySpan<double> parts, int skipped, Span<double> kept)
    {
        int done = 0;
        while (done < kept.Length)
        {
            int sample = skipped + done;
            int lane = sample & (Width - 1);
            var rest = parts[(2 * sample - lane)..];
            if (lane == 0 && done + Width <= kept.Length)
            {
                Vector256.Create(rest).CopyTo(kept[done..]);
                done += Width;
            }
            else
            {
                kept[done++] = rest[0];
            }
        }
    }

    /// <summary>Splits the values by frequency into halves or quarters, filters each, and joins them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Filter(Span<Four> values, ReadOnlySpan<Four> twiddles, ReadOnlySpan<Vector256<double>> gains)
    {
        // Quarters take half the passes over memory, and one halving at the top makes them come out even.
        int parts = BitOperations.Log2((uint)values.Length) % 2 == 0 ? 4 : 2;
        int part = values.Length / parts;
        if (parts == 4)
            SplitTwice(values, twiddles);
        for (int i = 0; parts == 2 && i < part; i++)
            Split(ref values[i], ref values[part + i], twiddles[part + i]);

        if (values.Length == LeafVectors)
            FilterLeaf(values, gains);
        for (int start = 0; part > 1 && start < values.Length; start += part)
            Filter(values.Slice(start, part), twiddles, gains.Slice(start, part));

        if (parts == 4)
            JoinTwice(values, twiddles);
        for (int i = 0; parts == 2 && i < part; i++)
            Join(ref values[i], ref values[part + i], twiddles[part + i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SplitTwice(Span<Four> values, ReadOnlySpan<Four> twiddles)
    {
        int quarter = values.Length / 4;
        for (int i = 0; i < quarter; i++)
        {
            var (a, b, c, d) = (values[i], values[quarter + i], values[2 * quarter + i], values[3 * quarter + i]);
            Split(ref a, ref c, twiddles[2 * quarter + i]);
            Split(ref b, ref d, twiddles[3 * quarter + i]);
            Split(ref a, ref b, twiddles[quarter + i]);
            Split(ref c, ref d, twiddles[quarter + i]);
            (values[i], values[quarter + i], values[2 * quarter + i], values[3 * quarter + i]) = (a, b, c, d);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void JoinTwice(Span<Four> values, ReadOnlySpan<Four> twiddles)
    {
        int quarter = values.Length / 4;
        for (int i = 0; i < quarter; i++)
        {
            var (a, b, c, d) = (values[i], values[quarter + i], values[2 * quarter + i], values[3 * quarter + i]);
            Join(ref a, ref b, twiddles[quarter + i]);
            Join(ref c, ref d, twiddles[quarter + i]);
            Join(ref a, ref c, twiddles[2 * quarter + i]);
            Join(ref b, ref d, twiddles[3 * quarter + i]);
            (values[i], values[quarter + i], values[2 * quarter + i], values[3 * quarter + i]) = (a, b, c, d);
        }
    }

    /// <summary>The last two halvings, the gains, and the way back.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    private static void FilterLeaf(Span<Four> values, ReadOnlySpan<Vector256<double>> gains)
    {
        var (a, b, c, d) = (values[0], values[1], values[2], values[3]);
        Transpose(ref a.Real, ref b.Real, ref c.Real, ref d.Real);
        Transpose(ref a.Imaginary, ref b.Imaginary, ref c.Imaginary, ref d.Imaginary);

        AddAndSubtract(ref a, ref c);
        AddAndSubtract(ref b, ref d);
        d = new Four(d.Imaginary, -d.Real);
        FilterPair(ref a, ref b, gains[0], gains[1]);
        FilterPair(ref c, ref d, gains[2], gains[3]);
        d = new Four(-d.Imaginary, d.Real);
        AddAndSubtract(ref a, ref c);
        AddAndSubtract(ref b, ref d);

        Transpose(ref a.Real, ref b.Real, ref c.Real, ref d.Real);
        Transpose(ref a.Imaginary, ref b.Imaginary, ref c.Imaginary, ref d.Imaginary);
        (values[0], values[1], values[2], values[3]) = (a, b, c, d);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FilterPair(
        ref Four lower,
        ref Four upper,
        Vector256<double> ofSum,
        Vector256<double> ofDifference
    )
    {
        AddAndSubtract(ref lower, ref upper);
        lower = new Four(lower.Real * ofSum, lower.Imaginary * ofSum);
        upper = new Four(upper.Real * ofDifference, upper.Imaginary * ofDifference);
        AddAndSubtract(ref lower, ref upper);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddAndSubtract(ref Four lower, ref Four upper)
    {
        var real = lower.Real - upper.Real;
        var imaginary = lower.Imaginary - upper.Imaginary;
        lower.Real += upper.Real;
        lower.Imaginary += upper.Imaginary;
        upper.Real = real;
        upper.Imaginary = imaginary;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Split(ref Four lower, ref Four upper, in Four factor)
    {
        var real = lower.Real - upper.Real;
        var imaginary = lower.Imaginary - upper.Imaginary;
        lower.Real += upper.Real;
        lower.Imaginary += upper.Imaginary;
        upper.Real = real * factor.Real - imaginary * factor.Imaginary;
        upper.Imaginary = real * factor.Imaginary + imaginary * factor.Real;
    }

    /// <summary>Undoes <see cref="Split"/>, but for a factor of two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Join(ref Four lower, ref Four upper, in Four factor)
    {
        var real = upper.Real * factor.Real + upper.Imaginary * factor.Imaginary;
        var imaginary = upper.Imaginary * factor.Real - upper.Real * factor.Imaginary;
        upper.Real = lower.Real - real;
        upper.Imaginary = lower.Imaginary - imaginary;
        lower.Real += real;
        lower.Imaginary += imaginary;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose(
        ref Vector256<double> a,
        ref Vector256<double> b,
        ref Vector256<double> c,
        ref Vector256<double> d
    )
    {
        var evensAB = Alternate(a, b, lane: 0);
        var oddsAB = Alternate(a, b, lane: 1);
        var evensCD = Alternate(c, d, lane: 0);
        var oddsCD = Alternate(c, d, lane: 1);
        a = evensAB.WithUpper(evensCD.GetLower());
        b = oddsAB.WithUpper(oddsCD.GetLower());
        c = evensCD.WithLower(evensAB.GetUpper());
        d = oddsCD.WithLower(oddsAB.GetUpper());
    }

    /// <summary>The even or the odd lanes of two vectors, in turn.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Alternate(Vector256<double> first, Vector256<double> second, int lane)
    {
        if (Avx.IsSupported)
            return lane == 0 ? Avx.UnpackLow(first, second) : Avx.UnpackHigh(first, second);
        return Vector256.Create(first[lane], second[lane], first[lane + 2], second[lane + 2]);
    }

    private static Four Twiddles(int first, int points)
    {
        var factors = default(Four);
        for (int lane = 0; lane < Width; lane++)
        {
            var (sine, cosine) = double.SinCosPi(-2.0 * (first + lane) / points);
            factors = new Four(factors.Real.WithElement(lane, cosine), factors.Imaginary.WithElement(lane, sine));
        }

        return factors;
    }

    private static int Reversed(int value, int bits)
    {
        int reversed = 0;
        for (int bit = 0; bit < bits; bit++)
            reversed = (reversed << 1) | ((value >> bit) & 1);
        return reversed;
    }

    /// <summary>Four consecutive complex numbers.</summary>
    internal struct Four(Vector256<double> real, Vector256<double> imaginary)
    {
        public Vector256<double> Real = real;
        public Vector256<double> Imaginary = imaginary;
    }
}
