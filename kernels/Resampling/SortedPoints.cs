using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Random;

namespace EegGpu.Kernels.Resampling;

// Multinomial resampling without a sort or a random memory access. The running sums of m + 1 exponential draws,
// scaled to end at m, are m uniform points in order. A table of where each unit cell's points begin then lets
// every particle count the points below its cumulative weight on its own.

/// <summary>The gaps between the points; zero after the last. An item is a tile.</summary>
internal readonly record struct DrawSpacings(RandomKey Key, Buffer<ShareScale> Scale, Cumulative Spacings) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 60;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int draws = memory.Read(Scale, 0).Draws;
        FillRandomWords.Fill<TFloat, TInt, TMemory>(memory, Key, Spacings.Values, item);
        for (int i = item * Layout.Tile; i < (item + 1) * Layout.Tile; i += TFloat.Count)
        {
            TInt gap = FixedPoint<TFloat, TInt>.Exponential(memory.Load(Spacings.Values, i));
            TInt isNeeded = TInt.LaneIndex + i < draws + 1;
            memory.Store(Spacings.Values, i, gap & isNeeded);
        }

        Cumulative<TFloat, TInt, TMemory>.Close(memory, Spacings, item);
    }
}

/// <summary>
/// Replaces each gap by its point, and notes the cell that it lies in, counted from 1. A point keeps 24 bits of
/// fraction and only 8 of its cell, which is enough to compare it with a near neighbour. An item is a tile.
/// </summary>
internal readonly record struct PlacePoints(Cumulative Spacings, Buffer<ShareScale> Scale, Buffer<int> Cells) : IKernel
{
    public const int DroppedBits = 8;

    public static bool ItemPerLane => false;
    public int Cost => 50;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        ShareScale scale = memory.Read(Scale, 0);
        Buffer<int> points = Spacings.Values.Skip(item * Layout.Tile);
        Buffer<int> cells = Cells.Skip(item * Layout.Tile);
        long total = memory.Read(Spacings.Offsets, item);
        for (int i = 0; i < Layout.Tile; i++)
        {
            total += memory.Read(points, i);
            long point = scale.Share<TFloat, TInt, TMemory>(total);
            memory.Write(points, i, (int)(point >> DroppedBits));
            memory.Write(cells, i, (int)(point >> ShareScale.FractionBits) + 1);
        }
    }
}

/// <summary>
/// Cumulative offspring: how many points lie below each cumulative weight. An item is a tile of particles.
/// </summary>
internal readonly record struct CountPoints(
    Cumulative Weights,
    Buffer<ShareScale> Scale,
    Buffer<int> Points,
    Buffer<int> CellStarts,
    Buffer<int> Offspring
) : IKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 90;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        ShareScale scale = memory.Read(Scale, 0);
        Buffer<int> weights = Weights.Values.Skip(item * Layout.Tile);
        Buffer<int> offspring = Offspring.Skip(item * Layout.Tile);
        long total = memory.Read(Weights.Offsets, item);
        for (int i = 0; i < Layout.Tile; i++)
        {
            total += memory.Read(weights, i);
            long reach = scale.Share<TFloat, TInt, TMemory>(total);
            int cell = (int)(reach >> ShareScale.FractionBits);
            int limit = (int)(reach >> PlacePoints.DroppedBits);

            // Points wrap around, so it is the sign of a difference that tells their order.
            int count = memory.Read(CellStarts, cell);
            int below;
            do
            {
                below = TInt.CountTrue(memory.Load(Points, count) - limit < 0);
                count += below;
            } while (below == TFloat.Count);

            memory.Write(offspring, i, count);
        }
    }
}
