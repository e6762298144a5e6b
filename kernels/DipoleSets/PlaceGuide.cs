namespace EegGpu.Kernels.DipoleSets;

/// <summary>
/// Where dipoles step, and where new ones are proposed: anywhere, where a scan of the data points, or near the mirror
/// image of another dipole of the set.
/// </summary>
/// <param name="Points">The size of the grid.</param>
/// <param name="Neighbours">[point, neighbour]. A point is in another's row as often as that one is in its own.</param>
/// <param name="NeighbourCount">The length of a row.</param>
/// <param name="Mirrors">[point]: the point nearest to its image in the other hemisphere.</param>
/// <param name="Scanned">[<see cref="ScannedCount"/>]: points, each as often as the scan favours it.</param>
/// <param name="ScanOdds">[point]: its share of that table, over its share of the grid.</param>
internal readonly record struct PlaceGuide(
    int Points,
    Buffer<int> Neighbours,
    int NeighbourCount,
    Buffer<int> Mirrors,
    Buffer<int> Scanned,
    Buffer<float> ScanOdds
)
{
    public const int ScannedCount = 1 << 14;

    // Of eight proposals. The even ones bound the ratio of prior to proposal, so that any dipole can die.
    private const int Eighths = 8;
    private const int ScannedEighths = 3;
    private const int MirroredEighths = 3;
    private const int EvenEighths = Eighths - ScannedEighths - MirroredEighths;

    /// <summary>A whole number from 0 to <paramref name="count"/> - 1, from a random word's upper bits.</summary>
    [MethodImpl(AggressiveInlining)]
    public static int Pick(int word, int count) => (int)(((long)(word >>> 1) * count) >> 31);

    [MethodImpl(AggressiveInlining)]
    public int Step<TFloat, TInt, TMemory>(TMemory memory, int point, int word)
        where TMemory : struct, IMemory<TFloat, TInt> =>
        memory.Read(Neighbours, point * NeighbourCount + Pick(word, NeighbourCount));

    /// <param name="memory">The device's.</param>
    /// <param name="others">The set's slots, with the one that the place is for marked as empty.</param>
    /// <param name="slots">How many there are.</param>
    /// <param name="wayWord">Random bits that choose the kind of proposal, and any dipole to mirror.</param>
    /// <param name="placeWord">Those that choose the point.</param>
    [MethodImpl(AggressiveInlining)]
    public int Draw<TFloat, TInt, TMemory>(TMemory memory, Buffer<Quad> others, int slots, int wayWord, int placeWord)
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int way = wayWord & (Eighths - 1);
        if (way < ScannedEighths)
            return memory.Read(Scanned, Pick(placeWord, ScannedCount));

        int partner = memory.Read(others, Pick(wayWord, slots)).Index;
        if (way < ScannedEighths + MirroredEighths && partner >= 0)
            return Step<TFloat, TInt, TMemory>(memory, memory.Read(Mirrors, partner), placeWord);
        return Pick(placeWord, Points);
    }

    /// <summary>The chance that <see cref="Draw"/> gives a point, over the chance that the prior does.</summary>
    [MethodImpl(AggressiveInlining)]
    public float Odds<TFloat, TInt, TMemory>(TMemory memory, Buffer<Quad> others, int slots, int point)
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        float mirrored = 0;
        for (int slot = 0; slot < slots; slot++)
        {
            int partner = memory.Read(others, slot).Index;
            mirrored +=
                partner < 0 ? 1f : StepOdds<TFloat, TInt, TMemory>(memory, memory.Read(Mirrors, partner), point);
        }

        float scanned = memory.Read(ScanOdds, point);
        return (EvenEighths + ScannedEighths * scanned + MirroredEighths * mirrored / slots) / Eighths;
    }

    [MethodImpl(AggressiveInlining)]
    private float StepOdds<TFloat, TInt, TMemory>(TMemory memory, int from, int to)
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        int ways = 0;
        for (int i = 0; i < NeighbourCount; i++)
            ways += memory.Read(Neighbours, from * NeighbourCount + i) == to ? 1 : 0;
        return (float)ways * Points / NeighbourCount;
    }
}
