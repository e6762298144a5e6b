using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace EegGpu.Kernels.Lanes;

/// <summary>The process's own memory, sixteen lanes at a time.</summary>
[SkipLocalsInit]
internal readonly unsafe struct Avx512Memory : IMemory<Avx512Floats, Avx512Ints>
{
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
    public Avx512Floats Load(Buffer<float> buffer, int first) => new(Vector512.Load(Host.At(buffer, first)));

    [MethodImpl(AggressiveInlining)]
    public Avx512Ints Load(Buffer<int> buffer, int first) => new(Vector512.Load(Host.At(buffer, first)));

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<float> buffer, int first, Avx512Floats values) =>
        values.Value.Store(Host.At(buffer, first));

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<int> buffer, int first, Avx512Ints values) => values.Value.Store(Host.At(buffer, first));

    [MethodImpl(AggressiveInlining)]
    public Avx512Ints Gather(Buffer<int> buffer, Avx512Ints indices)
    {
        // Plain loads: the gather instruction is slower on AMD, and on Intel since the Downfall fix.
        var spilled = indices.Value;
        int* at = (int*)&spilled;
        int* source = Host.At(buffer, 0);
        return new(
            Vector512.Create(
                Vector256.Create(Host.Four(source, at), Host.Four(source, at + 4)),
                Vector256.Create(Host.Four(source, at + 8), Host.Four(source, at + 12))
            )
        );
    }

    [MethodImpl(AggressiveInlining)]
    public void Gather(Buffer<Quad> buffer, Avx512Ints indices, out Quads<Avx512Floats, Avx512Ints> values)
    {
        var spilled = indices.Value;
        var at = (uint*)&spilled;
        var source = (Vector128<float>*)Host.At(buffer, 0);
        Vector512<float> a = EveryFourth(source, at);
        Vector512<float> b = EveryFourth(source, at + 1);
        Vector512<float> c = EveryFourth(source, at + 2);
        Vector512<float> d = EveryFourth(source, at + 3);

        // A 4 x 4 transpose in each quarter turns quads into their fields.
        Vector512<float> lowAB = Avx512F.UnpackLow(a, b);
        Vector512<float> lowCD = Avx512F.UnpackLow(c, d);
        Vector512<float> highAB = Avx512F.UnpackHigh(a, b);
        Vector512<float> highCD = Avx512F.UnpackHigh(c, d);
        values.Index = new(Avx512F.Shuffle(lowAB, lowCD, Host.LowerPairs).AsInt32());
        values.X = new(Avx512F.Shuffle(lowAB, lowCD, Host.UpperPairs));
        values.Y = new(Avx512F.Shuffle(highAB, highCD, Host.LowerPairs));
        values.Z = new(Avx512F.Shuffle(highAB, highCD, Host.UpperPairs));
    }

    [MethodImpl(AggressiveInlining)]
    public void Store(Buffer<Quad> buffer, int first, Quads<Avx512Floats, Avx512Ints> values)
    {
        // Interleaving twice turns the four fields into quads.
        var lower = Vector512.Create(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
        var upper = Vector512.Create(8, 24, 9, 25, 10, 26, 11, 27, 12, 28, 13, 29, 14, 30, 15, 31);
        var index = values.Index.Value.AsSingle();
        Vector512<float> lowIY = Avx512F.PermuteVar16x32x2(index, lower, values.Y.Value);
        Vector512<float> lowXZ = Avx512F.PermuteVar16x32x2(values.X.Value, lower, values.Z.Value);
        Vector512<float> highIY = Avx512F.PermuteVar16x32x2(index, upper, values.Y.Value);
        Vector512<float> highXZ = Avx512F.PermuteVar16x32x2(values.X.Value, upper, values.Z.Value);
        var target = (float*)Host.At(buffer, first);
        Avx512F.PermuteVar16x32x2(lowIY, lower, lowXZ).Store(target);
        Avx512F.PermuteVar16x32x2(lowIY, upper, lowXZ).Store(target + 16);
        Avx512F.PermuteVar16x32x2(highIY, lower, highXZ).Store(target + 32);
        Avx512F.PermuteVar16x32x2(highIY, upper, highXZ).Store(target + 48);
    }

    [MethodImpl(AggressiveInlining)]
    public void GatherPairs(Buffer<float> buffer, Avx512Ints indices, out Avx512Floats first, out Avx512Floats second)
    {
        var spilled = indices.Value;
        int* at = (int*)&spilled;
        Vector512<float> lower = PairsOfEachQuarter(Host.At(buffer, 0), at);
        Vector512<float> upper = PairsOfEachQuarter(Host.At(buffer, 0), at + 2);
        first = new(Avx512F.Shuffle(lower, upper, Host.Evens));
        second = new(Avx512F.Shuffle(lower, upper, Host.Odds));
    }

    /// <summary>The pairs that the first two lanes of every four point at.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector512<float> PairsOfEachQuarter(float* source, int* at) =>
        Vector512.Create(
            Vector256.Create(Host.TwoPairs(source, at), Host.TwoPairs(source, at + 4)),
            Vector256.Create(Host.TwoPairs(source, at + 8), Host.TwoPairs(source, at + 12))
        );

    /// <summary>The quads that lanes 0, 4, 8 and 12 point at.</summary>
    [MethodImpl(AggressiveInlining)]
    private static Vector512<float> EveryFourth(Vector128<float>* source, uint* at)
    {
        var quads = source[at[0]].ToVector256Unsafe().ToVector512Unsafe();
        quads = Avx512F.InsertVector128(quads, source[at[4]], 1);
        quads = Avx512F.InsertVector128(quads, source[at[8]], 2);
        return Avx512F.InsertVector128(quads, source[at[12]], 3);
    }
}
