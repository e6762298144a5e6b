using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;

namespace EegGpu.Benchmarks;

/// <summary>
/// What one core can do at best, for each 64-byte vector: the limits that the stages are held against.
/// </summary>
public class CoreLimits
{
    private const int Vectors = 1 << 20;

    private const int VectorBytes = 64;
    private const int VectorFloats = VectorBytes / sizeof(float);

    // One vector more than is read, so that the start can be aligned.
    private readonly float[] values = GC.AllocateArray<float>(VectorFloats * (Vectors + 1), pinned: true);

    [GlobalSetup]
    public void Touch() => Array.Fill(values, 1);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromL1() => Stream(bytes: 16 << 10);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromL2() => Stream(bytes: 256 << 10);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public float MultiplyAddFromMemory() => Stream(bytes: VectorBytes * Vectors);

    [Benchmark(OperationsPerInvoke = Vectors)]
    public void WriteToMemory() => Array.Fill(values, 1);

    /// <summary>
    /// Reads the first bytes again and again, into eight sums so that no multiply-add waits for another.
    /// </summary>
    private unsafe float Stream(int bytes)
    {
        Vector512<float> a = default;
        Vector512<float> b = default;
        Vector512<float> c = default;
        Vector512<float> d = default;
        Vector512<float> e = default;
        Vector512<float> f = default;
        Vector512<float> g = default;
        Vector512<float> h = default;
        Vector512<float> factor = Vector512.Create(0.5f);
        fixed (float* unaligned = values)
        {
            var start = (Vector512<float>*)(((nint)unaligned + VectorBytes - 1) & ~(VectorBytes - 1));
            var end = start + bytes / VectorBytes;
            int passes = VectorBytes * Vectors / bytes;
            for (int pass = 0; pass < passes; pass++)
            for (var at = start; at < end; at += 8)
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
