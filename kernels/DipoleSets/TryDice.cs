using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.DipoleSets;

/// <summary>The random numbers of a slot's tries. They are made a lane each, and then read one try at a time.</summary>
/// <param name="Floats">[item, <see cref="FloatFields"/>, try].</param>
/// <param name="Words">[item, <see cref="WordFields"/>, try].</param>
internal readonly record struct TryDice(Buffer<float> Floats, Buffer<int> Words)
{
    /// <summary>
    /// Enough to repay factoring the other dipoles, and few enough that those do not stand still long.
    /// </summary>
    public const int Tries = 32;

    public const int FloatFields = 5;
    public const int WordFields = 4;

    // Philox's counter holds the particle, and then the slot, the try and one of a try's two draws.
    private const int DrawsPerTry = 2;

    [MethodImpl(AggressiveOptimization)]
    public void Roll<TFloat, TInt, TMemory>(TMemory memory, RandomKey key, int item, int particle, int slot)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Buffer<float> floats = Floats.Skip(item * FloatFields * Tries);
        Buffer<int> words = Words.Skip(item * WordFields * Tries);
        for (int first = 0; first < Tries; first += TFloat.Count)
        {
            TInt counter = (TInt.LaneIndex + (slot * Tries + first)) * DrawsPerTry;
            Distributions<TFloat, TInt>.Normals(key, counter, particle, out Normals<TFloat, TInt> normals);
            memory.Store(floats, first, normals.X);
            memory.Store(floats, Tries + first, normals.Y);
            memory.Store(floats, 2 * Tries + first, normals.Z);
            memory.Store(
                floats,
                3 * Tries + first,
                LaneMath<TFloat, TInt>.Log(Distributions<TFloat, TInt>.Uniform(normals.Word))
            );

            // The kind takes the lowest bits of a word whose upper ones make the uniform.
            Philox.Draw(key, counter + 1, particle, out RandomWords<TInt> drawn);
            memory.Store(floats, 4 * Tries + first, Distributions<TFloat, TInt>.Uniform(drawn.A));
            memory.Store(words, first, drawn.A);
            memory.Store(words, Tries + first, drawn.B);
            memory.Store(words, 2 * Tries + first, drawn.C);
            memory.Store(words, 3 * Tries + first, drawn.D);
        }
    }

    [MethodImpl(AggressiveInlining)]
    public TryDraws Read<TFloat, TInt, TMemory>(TMemory memory, int item, int attempt)
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        Buffer<float> floats = Floats.Skip(item * FloatFields * Tries + attempt);
        Buffer<int> words = Words.Skip(item * WordFields * Tries + attempt);
        return new TryDraws
        {
            X = memory.Read(floats, 0),
            Y = memory.Read(floats, Tries),
            Z = memory.Read(floats, 2 * Tries),
            LogUniform = memory.Read(floats, 3 * Tries),
            Uniform = memory.Read(floats, 4 * Tries),
            Kind = memory.Read(words, 0),
            Way = memory.Read(words, Tries),
            Place = memory.Read(words, 2 * Tries),
            Trait = memory.Read(words, 3 * Tries),
        };
    }
}

/// <summary>One try's random numbers: three standard normals, two uniforms and four words.</summary>
internal struct TryDraws
{
    public float X;
    public float Y;
    public float Z;
    public float LogUniform;
    public float Uniform;
    public int Kind;
    public int Way;
    public int Place;
    public int Trait;

    /// <summary>Sixteen fresh bits for each of up to four hops, as the upper half of a word.</summary>
    [MethodImpl(AggressiveInlining)]
    public readonly int HopWord(int hop)
    {
        const int UpperHalf = unchecked((int)0xFFFF0000);
        int word = hop < 2 ? Place : Way;
        return (word << (16 * (hop & 1))) & UpperHalf;
    }
}
