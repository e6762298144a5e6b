namespace EegGpu.Kernels.Motion;

/// <summary>Copies a frame into the order that a table gives.</summary>
internal readonly record struct ReorderPixels(Buffer<float> Frame, Buffer<int> Places, Buffer<float> Target) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item) =>
        memory.Store(Target, item, Pixels.Gather<TFloat, TInt, TMemory>(memory, Frame, memory.Load(Places, item)));
}

/// <summary>
/// Full search by the sum of absolute differences, a block a lane. Frames are held as [row, column within a block, block],
/// so the same pixel of neighbouring blocks is one contiguous load at every displacement, and no sum crosses the lanes.
/// </summary>
/// <param name="First">From the first pixel of the first block.</param>
/// <param name="Second">Likewise.</param>
/// <param name="Columns">Where each column from -Range to Block + Range lies, from column 0.</param>
/// <param name="RowStride">Between rows of pixels.</param>
/// <param name="Block">The side, in pixels.</param>
/// <param name="Range">The largest displacement on each axis.</param>
/// <param name="Candidates">Right and down for each displacement, shortest first, so that a tie goes to the shorter.</param>
/// <param name="Across">The blocks in a row of the result, padded to the lanes.</param>
/// <param name="Found">Receives the vectors.</param>
internal readonly record struct MatchBlocks(
    Buffer<float> First,
    Buffer<float> Second,
    Buffer<int> Columns,
    int RowStride,
    int Block,
    int Range,
    Buffer<int> Candidates,
    int Across,
    MotionField Found
) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => Block * Block * (Range + 1) * (Range + 1) / 8 + 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int corner = item / Across * Block * RowStride + item % Across,
            end = Block * RowStride;
        TFloat least = float.MaxValue,
            bestRight = 0f,
            bestDown = 0f;
        for (int candidate = 0; candidate < (2 * Range + 1) * (2 * Range + 1); candidate++)
        {
            int right = memory.Read(Candidates, 2 * candidate),
                down = memory.Read(Candidates, 2 * candidate + 1);
            TFloat total = 0f;

            // A candidate is dropped once it has lost in every lane, which cannot change any lane's answer.
            for (int column = 0; column < Block && TInt.CountTrue(total < least) > 0; column++)
            {
                Buffer<float> own = First.Skip(corner + memory.Read(Columns, Range + column));
                Buffer<float> other = Second.Skip(
                    corner + down * RowStride + memory.Read(Columns, Range + column + right)
                );
                TFloat sum = 0f;
                for (int at = 0; at < end; at += RowStride)
                    sum += TFloat.FromBits(TFloat.ToBits(memory.Load(own, at) - memory.Load(other, at)) & int.MaxValue);
                total += sum;
            }

            TInt wins = total < least;
            least = TFloat.Select(wins, total, least);
            bestRight = TFloat.Select(wins, right, bestRight);
            bestDown = TFloat.Select(wins, down, bestDown);
        }

        memory.Store(Found.Right, item, bestRight);
        memory.Store(Found.Down, item, bestDown);
    }
}

/// <summary>Gives each block the vector, among its 3 x 3 neighbours on the scalp, that is nearest to all the others. A tie keeps its own.</summary>
internal readonly record struct VectorMedian(MotionField From, Buffer<float> Scalp, int Across, MotionField To)
    : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => 16;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat least = float.MaxValue,
            bestRight = 0f,
            bestDown = 0f;
        for (int candidate = 4; candidate < 13; candidate++)
        {
            int at = Neighbour(item, candidate % 9);
            TFloat right = memory.Load(From.Right, at),
                down = memory.Load(From.Down, at),
                total = 0f;
            for (int other = 0; other < 9; other++)
            {
                TFloat x = memory.Load(From.Right, Neighbour(item, other)) - right,
                    y = memory.Load(From.Down, Neighbour(item, other)) - down;
                total += TFloat.Sqrt(x * x + y * y) * memory.Load(Scalp, Neighbour(item, other));
            }

            // The margin keeps rounding from breaking ties.
            TInt wins = (total + 1e-3f < least) & (memory.Load(Scalp, at) * memory.Load(Scalp, item) > 0f);
            least = TFloat.Select(wins, total, least);
            bestRight = TFloat.Select(wins, right, bestRight);
            bestDown = TFloat.Select(wins, down, bestDown);
        }

        memory.Store(To.Right, item, bestRight);
        memory.Store(To.Down, item, bestDown);
    }

    [MethodImpl(AggressiveInlining)]
    private int Neighbour(int item, int which) => item + (which / 3 - 1) * Across + which % 3 - 1;
}
