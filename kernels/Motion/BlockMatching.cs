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
/// Full search by the sum of absolute differences, a block a lane. Frames are held as
/// [row, column within a block, block], so the same pixel of neighbouring blocks is one contiguous load at every
/// displacement, and no sum crosses the lanes.
/// </summary>
/// <param name="First">From the first pixel of the first block.</param>
/// <param name="Second">Likewise.</param>
/// <param name="Columns">Where each column from -Range to Block + Range lies, from column 0.</param>
/// <param name="RowStride">Between rows of pixels.</param>
/// <param name="Block">The side, in pixels.</param>
/// <param name="Range">The largest displacement on each axis.</param>
/// <param name="Candidates">
/// Right and down for each displacement, shortest first, so that a tie goes to the shorter.
/// </param>
/// <param name="Across">The blocks in a row of the result, padded to the lanes.</param>
/// <param name="Found">Receives the best of each part of the candidates. An item is one part of one block.</param>
internal readonly record struct MatchBlocks(
    Buffer<float> First,
    Buffer<float> Second,
    Buffer<int> Columns,
    int RowStride,
    int Block,
    int Range,
    Buffer<int> Candidates,
    int Across,
    Matches Found
) : IKernel
{
    // A float's bits under this mask are its absolute value.
    private const int AllButSign = int.MaxValue;

    public static bool ItemPerLane => true;
    public int Cost => Block * Block * (Range + 1) * (Range + 1) / (8 * Found.Parts) + 1;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int part = item / Found.Blocks;
        int block = item - part * Found.Blocks;
        int corner = block / Across * Block * RowStride + block % Across;
        int end = Block * RowStride;
        TFloat least = float.MaxValue;
        TInt best = 0;
        int candidates = (2 * Range + 1) * (2 * Range + 1);
        int last = (part + 1) * candidates / Found.Parts;
        for (int candidate = part * candidates / Found.Parts; candidate < last; candidate++)
        {
            int right = memory.Read(Candidates, 2 * candidate);
            int down = memory.Read(Candidates, 2 * candidate + 1);
            TFloat total = 0f;

            for (int column = 0; column < Block; column++)
            {
                // A candidate is dropped once it has lost in every lane, which cannot change any lane's answer.
                if (TInt.CountTrue(total < least) == 0)
                    break;
                int ownColumn = memory.Read(Columns, Range + column);
                int otherColumn = memory.Read(Columns, Range + column + right);
                Buffer<float> own = First.Skip(corner + ownColumn);
                Buffer<float> other = Second.Skip(corner + down * RowStride + otherColumn);
                TFloat sum = 0f;
                for (int at = 0; at < end; at += RowStride)
                {
                    TFloat difference = memory.Load(own, at) - memory.Load(other, at);
                    sum += TFloat.FromBits(TFloat.ToBits(difference) & AllButSign);
                }

                total += sum;
            }

            TInt wins = total < least;
            least = TFloat.Select(wins, total, least);
            best = TInt.Select(wins, candidate, best);
        }

        memory.Store(Found.Errors, item, least);
        memory.Store(Found.Candidates, item, best);
    }
}

/// <summary>
/// The best candidate and its error, as [part, block]. A frame has too few blocks to fill a card, so there the search
/// is cut into parts.
/// </summary>
internal readonly record struct Matches(Buffer<int> Candidates, Buffer<float> Errors, int Parts, int Blocks);

/// <summary>Gives each block the vector of its best match, and of the earlier one in a tie.</summary>
internal readonly record struct KeepBestMatch(Matches Found, Buffer<int> Candidates, MotionField Vectors) : IKernel
{
    public static bool ItemPerLane => true;
    public int Cost => Found.Parts;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat least = float.MaxValue;
        TInt best = 0;
        for (int at = item; at < Found.Parts * Found.Blocks; at += Found.Blocks)
        {
            TFloat error = memory.Load(Found.Errors, at);
            best = TInt.Select(error < least, memory.Load(Found.Candidates, at), best);
            least = TFloat.Min(error, least);
        }

        memory.Store(Vectors.Right, item, TFloat.Convert(memory.Gather(Candidates, best * 2)));
        memory.Store(Vectors.Down, item, TFloat.Convert(memory.Gather(Candidates, best * 2 + 1)));
    }
}

/// <summary>
/// Gives each block the vector, among its 3 x 3 neighbours on the scalp, that is nearest to all the others (Astola,
/// Haavisto and Neuvo 1990). A tie keeps its own.
/// </summary>
internal readonly record struct VectorMedian(MotionField From, Buffer<float> Scalp, int Across, MotionField To)
    : IKernel
{
    // The 3 x 3 neighbours are numbered by rows. The block itself is tried first, which is how it wins a tie.
    private const int Neighbours = 9;
    private const int Itself = 4;

    // The margin keeps rounding from breaking ties.
    private const float Margin = 1e-3f;

    public static bool ItemPerLane => true;
    public int Cost => 16;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat least = float.MaxValue;
        TFloat bestRight = 0f;
        TFloat bestDown = 0f;
        for (int candidate = Itself; candidate < Itself + Neighbours; candidate++)
        {
            int at = Neighbour(item, candidate % Neighbours);
            TFloat right = memory.Load(From.Right, at);
            TFloat down = memory.Load(From.Down, at);
            TFloat total = 0f;
            for (int other = 0; other < Neighbours; other++)
            {
                int otherAt = Neighbour(item, other);
                TFloat x = memory.Load(From.Right, otherAt) - right;
                TFloat y = memory.Load(From.Down, otherAt) - down;
                total += TFloat.Sqrt(x * x + y * y) * memory.Load(Scalp, otherAt);
            }

            TInt bothOnScalp = memory.Load(Scalp, at) * memory.Load(Scalp, item) > 0f;
            TInt wins = (total + Margin < least) & bothOnScalp;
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
