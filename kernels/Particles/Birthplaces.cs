using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Particles;

/// <summary>
/// Even births that stay in cache. Each block of particles draws from one random window of the shuffled grid. Any one
/// birth is still uniform, and siblings still scatter over the whole head, but a step fetches a point's lead field from
/// memory about once, and not once for every birth there.
/// </summary>
/// <param name="Shuffled">The grid's indices in a fixed random order.</param>
/// <param name="Points">How many there are.</param>
/// <param name="BlockBits">A block is 2 to this power of particles.</param>
internal readonly record struct Birthplaces(Buffer<int> Shuffled, int Points, int BlockBits)
{
    // The points in a window and the size of the largest block are choices: any values leave a birth uniform.
    private const int Window = 256;
    private const int MostBlockBits = 13;

    /// <summary>Blocks small enough for a step's windows to add up to the whole grid.</summary>
    public static Birthplaces For(Buffer<int> shuffled, int points, int particles)
    {
        long particlesPerWindow = (long)particles * Window / points;
        int blockBits = Math.Clamp((int)long.Log2(particlesPerWindow), 0, MostBlockBits);
        return new(shuffled, points, blockBits);
    }

    [MethodImpl(AggressiveInlining)]
    public TInt Draw<TFloat, TInt, TMemory>(TMemory memory, TInt particle, TInt word, int windowKey)
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        TInt windowStart = TInt.MultiplyHigh(Scramble.Word(particle >> BlockBits, windowKey), Points);
        TInt place = windowStart + TInt.MultiplyHigh(word, Math.Min(Window, Points));
        TInt wraps = place > Points - 1;
        return memory.Gather(Shuffled, place - (wraps & Points));
    }
}
