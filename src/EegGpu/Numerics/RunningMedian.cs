using System.Numerics;
using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>A short running median, of a vector's worth of samples at once.</summary>
internal static class RunningMedian
{
    /// <summary>Each sample less the median of those around it.</summary>
    /// <param name="padded">The samples, with the reach more at each end, and then room for one vector.</param>
    /// <param name="reach">How many samples count on each side.</param>
    /// <param name="target">One for each sample.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Departures(ReadOnlySpan<float> padded, int reach, Span<float> target)
    {
        int lanes = Vector<float>.Count;
        Span<Vector<float>> held = stackalloc Vector<float>[reach + 1];
        Span<float> departures = stackalloc float[lanes];
        for (int time = 0; time < target.Length; time += lanes)
        {
            var median = Median(padded[time..], reach, held);
            (new Vector<float>(padded[(time + reach)..]) - median).CopyTo(departures);
            departures[..Math.Min(lanes, target.Length - time)].CopyTo(target[time..]);
        }
    }

    /// <summary>
    /// Forgetful selection: of just over half the values, neither the least nor the greatest can be the median of all.
    /// Both are dropped, and the next value comes in, until one is left.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Median(ReadOnlySpan<float> samples, int reach, Span<Vector<float>> held)
    {
        for (int i = 0; i <= reach; i++)
            held[i] = new Vector<float>(samples[i..]);
        for (int dropped = 0; dropped < reach; dropped++)
        {
            int count = reach + 1 - dropped;
            var incoming = new Vector<float>(samples[(reach + 1 + dropped)..]);
            var least = Vector.MinNative(incoming, held[count - 1]);
            var greatest = Vector.MaxNative(incoming, held[count - 1]);
            for (int i = 0; i < count - 1; i++)
            {
                var value = held[i];
                held[i] = Vector.MinNative(Vector.MaxNative(value, least), greatest);
                least = Vector.MinNative(least, value);
                greatest = Vector.MaxNative(greatest, value);
            }
        }

        return held[0];
    }
}
