namespace EegGpu.Kernels.Random;

/// <summary>Four independent standard normals a lane, and the random word that is left over.</summary>
internal struct Normals<TFloat, TInt>
{
    public TFloat X;
    public TFloat Y;
    public TFloat Z;
    public TFloat W;
    public TInt Word;
}

/// <summary>Turns random words into draws.</summary>
internal static class Distributions<TFloat, TInt>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
{
    /// <summary>Uniform strictly between 0 and 1, in steps of 2^-23.</summary>
    [MethodImpl(AggressiveInlining)]
    public static TFloat Uniform(TInt word) => TFloat.Convert((word >>> 8) | 1) * (1f / (1 << 24));

    /// <summary>
    /// Box and Muller's (1958) transform, out to 5.7: two words give the radii, and the halves of a third the angles.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public static void Normals(RandomKey key, TInt item, int draw, out Normals<TFloat, TInt> normals)
    {
        Philox.Draw(key, item, draw, out RandomWords<TInt> words);
        TFloat firstRadius = Radius(words.A);
        TFloat firstTurns = Turns(words.C);
        TFloat secondRadius = Radius(words.B);
        TFloat secondTurns = Turns(words.C << 16);
        normals.X = firstRadius * LaneMath<TFloat, TInt>.Cos(firstTurns);
        normals.Y = firstRadius * LaneMath<TFloat, TInt>.Sin(firstTurns);
        normals.Z = secondRadius * LaneMath<TFloat, TInt>.Cos(secondTurns);
        normals.W = secondRadius * LaneMath<TFloat, TInt>.Sin(secondTurns);
        normals.Word = words.D;
    }

    [MethodImpl(AggressiveInlining)]
    private static TFloat Radius(TInt word) => TFloat.Sqrt(LaneMath<TFloat, TInt>.Log(Uniform(word)) * -2f);

    /// <summary>An angle strictly between -1/2 and 1/2 of a turn, from the word's upper half.</summary>
    [MethodImpl(AggressiveInlining)]
    private static TFloat Turns(TInt word) => TFloat.Convert((word >> 15) | 1) * (1f / (1 << 17));
}
