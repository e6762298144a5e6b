using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;

namespace EegGpu.Benchmarks;

/// <summary>What one core can do at best, for each 64-byte vector: the limits that the stages are held against.</summary>
public class CoreLimits
{
    private const int Vectors = 1 << 20;

    private readonly float[] values = GC.AllocateArray<float>(16 * Vectors + 16, pinned: true);

    [GlobalSetup]
    public void Touch() => Array.Fill(values, 1);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromL1() => Stream(16 << 10);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromL2() => Stream(256 << 10);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromMemory() => Stream(64 * Vectors);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void WriteToMemory() => Array.Fill(values, 1);

    private unsafe float Stream(int bytes)
    {
        Vector512<float> a = default,
            b = default,
            c = default,
            d = default,
            e = default,
            f = default,
            g = default,
            h = default,
            factor = Vector512.Create(0.5f);
        fixed (float* unaligned = values)
        {
            var start = (Vector512<float>*)(((nint)unaligned + 63) & ~63);
            for (int pass = 0; pass < 64 * Vectors / bytes; pass++)
            for (Vector512<float>* at = start, end = start + bytes / 64; at < end; at += 8)
            {
                a = Vector512.FusedMultiplyAdd(at[0], factor, a);
                b = Vector512.FusedMultiplyAdd(at[1], factor, b);
                c = Vector512.FusedMultiplyAdd(at[2], factor, c);
                d = Vector512.FusedMultiplyAdd(at[3], factor, d);
                e = Vector512.FusedMultiplyAdd(at[4], factor, e);
                f = Vector512.FusedMultiplyAdd(at[5], factor, f);
                g = Vector512.FusedMultiplyAdd(at[6], factor, g);
                h = Vector512.FusedMultiplyAdd(at[7], factor, h);
            }
        }

        return Vector512.Sum(a + b + c + d + e + f + g + h);
    }
}
