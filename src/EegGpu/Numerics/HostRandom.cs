using System.Runtime.CompilerServices;
using EegGpu.Kernels.Random;

namespace EegGpu.Numerics;

/// <summary>
/// The kernels' Philox as a stream, for the few draws that the host makes. System.Random may change between runtimes.
/// </summary>
internal sealed class HostRandom(RandomKey key) : Random
{
    private long drawn;

    public HostRandom(long seed, int stream = 0)
        : this(new RandomKey(seed, stream, RandomUse.Simulation)) { }

    /// <summary>Four words, without making a stream.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static RandomWords<int> Words(RandomKey key, long place = 0)
    {
        Philox.Draw<ThreadInt<Solo>>(key, (int)place, (int)(place >> 32), out var words);
        return new RandomWords<int>
        {
            A = words.A.Value,
            B = words.B.Value,
            C = words.C.Value,
            D = words.D.Value,
        };
    }

    /// <summary>Strictly between 0 and 1: the middle of one of 2^52 equal steps.</summary>
    public override double NextDouble()
    {
        var words = Words(key, drawn);
        drawn++;
        long upper32 = (uint)words.A;
        long lower20 = words.B >>> 12;
        long step = (upper32 << 20) | lower20;
        return (step + 0.5) / (1L << 52);
    }

    public override int Next() => Next(int.MaxValue);

    public override int Next(int maxValue) => (int)(NextDouble() * maxValue);

    public override int Next(int minValue, int maxValue)
    {
        long range = (long)maxValue - minValue;
        return (int)(minValue + (long)(NextDouble() * range));
    }

    /// <summary>A standard normal draw (Box and Muller 1958).</summary>
    public double Normal()
    {
        double radius = Math.Sqrt(-2 * Math.Log(NextDouble()));
        double angle = 2 * Math.PI * NextDouble();
        return radius * Math.Cos(angle);
    }

    public Point3 Direction() => new Point3(Normal(), Normal(), Normal()).Unit;

    /// <summary>The Fisher-Yates shuffle.</summary>
    public void Permute<T>(Span<T> values)
    {
        for (int i = values.Length - 1; i > 0; i--)
        {
            int other = Next(i + 1);
            (values[i], values[other]) = (values[other], values[i]);
        }
    }

    protected override double Sample() => NextDouble();
}
