namespace EegGpu.Kernels.Random;

/// <summary>What random numbers are for. Each purpose has its own sequence under one seed.</summary>
internal enum RandomUse
{
    Motion,
    Resampling,
    SharedOffsets,
    Posterior,
    BirthPlaces,
    Fate,
    Simulation,
    Surrogates,
    SetMoves,
    SetResampling,
    Moments,
}

/// <summary>Names a sequence of random numbers. No generator has state, so work can run in any order.</summary>
internal readonly record struct RandomKey(long Seed, int Step, int Use)
{
    public RandomKey(long seed, int step, RandomUse use)
        : this(seed, step, (int)use) { }

    public RandomKey For(RandomUse use) => new(Seed, Step, (int)use);

    /// <summary>The same purpose's sequence in a replica. The purposes take the lowest eight bits.</summary>
    [MethodImpl(AggressiveInlining)]
    public RandomKey In(int replica) => new(Seed, Step, Use + (replica << 8));
}

/// <summary>128 random bits a lane.</summary>
internal struct RandomWords<TInt>
{
    public TInt A;
    public TInt B;
    public TInt C;
    public TInt D;
}

/// <summary>Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011).</summary>
internal static class Philox
{
    private const int Rounds = 10;
    private const int FirstMultiplier = unchecked((int)0xD2511F53);
    private const int SecondMultiplier = unchecked((int)0xCD9E8D57);
    private const int FirstKeyStep = unchecked((int)0x9E3779B9);
    private const int SecondKeyStep = unchecked((int)0xBB67AE85);

    [MethodImpl(AggressiveInlining)]
    public static void Draw<TInt>(RandomKey key, TInt item, int draw, out RandomWords<TInt> words)
        where TInt : struct, IInts<TInt>
    {
        TInt a = item;
        TInt b = draw;
        TInt c = key.Step;
        TInt d = key.Use;
        TInt firstKey = (int)key.Seed;
        TInt secondKey = (int)(key.Seed >> 32);
        for (int round = 0; round < Rounds; round++)
        {
            TInt nextA = TInt.MultiplyHigh(c, SecondMultiplier) ^ b ^ firstKey;
            TInt nextC = TInt.MultiplyHigh(a, FirstMultiplier) ^ d ^ secondKey;
            b = c * SecondMultiplier;
            d = a * FirstMultiplier;
            a = nextA;
            c = nextC;
            firstKey += FirstKeyStep;
            secondKey += SecondKeyStep;
        }

        words.A = a;
        words.B = b;
        words.C = c;
        words.D = d;
    }
}
