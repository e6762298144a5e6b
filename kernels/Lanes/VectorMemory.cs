using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>The process's own memory, eight or four lanes at a time.</summary>
[SkipLocalsInit]
internal readonly unsafe struct VectorMemory : IMemory<VectorFloats, VectorInts>
{
    // Permute2x128's controls: the lower halves of both sources, or their upper halves.
    private const byte LowerHalves = 0x20;
    private const byte UpperHalves = 0x31;

    private static bool IsAvx => Avx.IsSupported && Vector<int>.Count == 8;

    public int Replica => 0;

    [MethodImpl(AggressiveInlining)]
    public static ulong MultiplyHigh(ulong left, ulong right) => Host.MultiplyHigh(left, right);

    [MethodImpl(AggressiveInlining)]
    public T Read<T>(Buffer<T> buffer, int index)
        where T : unmanaged => *Host.At(buffer, index);

    [MethodImpl(AggressiveInlining)]
    public void Write<T>(Buffer<T> buffer, int index, T value)
        where T : unmanaged => *Host.At(buffer, index) = value;

    [MethodImpl(AggressiveInlining)]
    public VectorFloats Load(Buffer<float> buffer, int first) => new(Vector.Load(Host.At(buffer, first)));

    [MethodImpl(AggressiveInlining)]
    public VectorInts Load(Buffer<int> buffer, int first) => new(Vector.Load(Host.At(buffer, first)));

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<float> buffer, int first, VectorFloats values) =>
        values.Value.Store(Host.At(buffer, first));

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<int> buffer, int first, VectorInts values) => values.Value.Store(Host.At(buffer, first));

    [MethodImpl(AggressiveInlining)]
    public VectorInts Gather(Buffer<int> buffer, VectorInts indices)
    {
        var spilled = indices.Value;
        int* at = (int*)&spilled;
        int* source = Host.At(buffer, 0);
        return new(
            Vector<int>.Count == 8
                ? Vector256.Create(Host.Four(source, at), Host.Four(source, at + 4)).AsVector()
                : Host.Four(source, at).AsVector()
        );
    }

    [MethodImpl(AggressiveInlining)]
    public void Gather(Buffer<Quad> buffer, VectorInts indices, out Quads<VectorFloats, VectorInts> values)
    {
        var spilled = indices.Value;
        var at = (uint*)&spilled;
        if (!IsAvx)
        {
            var quads = Host.At(buffer, 0);
            Quad* first = quads + at[0];
            Quad* second = quads + at[1];
            Quad* third = quads + at[2];
            Quad* fourth = quads + at[3];
            values.Index = new(Vector128.Create(first->Index, second->Index, third->Index, fourth->Index).AsVector());
            values.X = new(Vector128.Create(first->X, second->X, third->X, fourth->X).AsVector());
            values.Y = new(Vector128.Create(first->Y, second->Y, third->Y, fourth->Y).AsVector());
            values.Z = new(Vector128.Create(first->Z, second->Z, third->Z, fourth->Z).AsVector());
            return;
        }

        var source = (Vector128<float>*)Host.At(buffer, 0);
        var (index, x, y, z) = Transpose(
            Vector256.Create(source[at[0]], source[at[4]]),
            Vector256.Create(source[at[1]], source[at[5]]),
            Vector256.Create(source[at[2]], source[at[6]]),
            Vector256.Create(source[at[3]], source[at[7]])
        );
        values.Index = new(index.AsInt32().AsVector());
        values.X = new(x.AsVector());
        values.Y = new(y.AsVector());
        values.Z = new(z.AsVector());
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<Quad> buffer, int first, Quads<VectorFloats, VectorInts> values)
    {
        if (!IsAvx)
        {
            for (int lane = 0; lane < Vector<int>.Count; lane++)
                Write(
                    buffer,
                    first + lane,
                    new Quad(values.Index.Value[lane], values.X.Value[lane], values.Y.Value[lane], values.Z.Value[lane])
                );
            return;
        }

        var (a, b, c, d) = Transpose(
            values.Index.Value.AsVector256().AsSingle(),
            values.X.Value.AsVector256(),
            values.Y.Value.AsVector256(),
            values.Z.Value.AsVector256()
        );
        var target = (float*)Host.At(buffer, first);
        Avx.Permute2x128(a, b, LowerHalves).Store(target);
        Avx.Permute2x128(c, d, LowerHalves).Store(target + 8);
        Avx.Permute2x128(a, b, UpperHalves).Store(target + 16);
        Avx.Permute2x128(c, d, UpperHalves).Store(target + 24);
    }

    [MethodImpl(AggressiveInlining)]
    public void GatherPairs(Buffer<float> buffer, VectorInts indices, out VectorFloats first, out VectorFloats second)
    {
        if (!IsAvx)
        {
            first = VectorFloats.FromBits(Gather(new Buffer<int>(buffer.Start), indices));
            second = VectorFloats.FromBits(Gather(new Buffer<int>(buffer.Start + 1), indices));
            return;
        }

        var spilled = indices.Value;
        int* at = (int*)&spilled;
        float* source = Host.At(buffer, 0);
        var lower = Vector256.Create(Host.TwoPairs(source, at), Host.TwoPairs(source, at + 4));
        var upper = Vector256.Create(Host.TwoPairs(source, at + 2), Host.TwoPairs(source, at + 6));
        first = new(Avx.Shuffle(lower, upper, Host.Evens).AsVector());
        second = new(Avx.Shuffle(lower, upper, Host.Odds).AsVector());
    }

    /// <summary>Transposes the 4 x 4 matrix in each half of four vectors.</summary>
    [MethodImpl(AggressiveInlining)]
    private static (Vector256<float>, Vector256<float>, Vector256<float>, Vector256<float>) Transpose(
        Vector256<float> a,
        Vector256<float> b,
        Vector256<float> c,
        Vector256<float> d
    )
    {
        Vector256<float> lowAB = Avx.UnpackLow(a, b);
        Vector256<float> lowCD = Avx.UnpackLow(c, d);
        Vector256<float> highAB = Avx.UnpackHigh(a, b);
        Vector256<float> highCD = Avx.UnpackHigh(c, d);
        return (
            Avx.Shuffle(lowAB, lowCD, Host.LowerPairs),
            Avx.Shuffle(lowAB, lowCD, Host.UpperPairs),
            Avx.Shuffle(highAB, highCD, Host.LowerPairs),
            Avx.Shuffle(highAB, highCD, Host.UpperPairs)
        );
    }
}
