namespace EegGpu.Kernels.Linear;

/// <summary>
/// Product = Left Right, all row-major. An item is one column of eight rows, so each loaded vector of the right
/// matrix feeds eight multiply-adds. <c>Columns</c> is padded to the lanes.
/// </summary>
internal readonly record struct MultiplyMatrices(
    Buffer<float> Left,
    int LeftStride,
    Buffer<float> Right,
    Buffer<float> Product,
    int Rows,
    int Inner,
    int Columns
) : IKernel
{
    private const int Block = 8;

    public static bool ItemPerLane => true;
    public int Cost => 1 + RunLength / 8;

    /// <summary>
    /// The distance between the elements of a row of the left matrix. With a row stride of 1, it is read transposed.
    /// </summary>
    public int LeftStep { get; init; } = 1;

    /// <summary>Splits a long inner axis into runs, whose products follow one another in the output.</summary>
    public int RunLength { get; init; } = Inner;

    /// <summary>
    /// 1 where the right matrix is stored in strips of <see cref="Layout.WidestLanes"/> columns, so that a very wide
    /// one is read as a single stream. The inner axis is then one run.
    /// </summary>
    public int IsInStrips { get; init; }

    public int Items => Layout.Pieces(Inner, RunLength) * Layout.Pieces(Rows, Block) * Columns;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int blocks = Layout.Pieces(Rows, Block);

        // A matrix that is not in strips is one strip as wide as itself. Every block takes a strip in turn.
        int stripWidth = IsInStrips == 0 ? Columns : Layout.WidestLanes;
        int piece = item / stripWidth;
        int inStrip = item - piece * stripWidth;
        int stripAndRun = piece / blocks;
        int top = (piece - stripAndRun * blocks) * Block;
        int strip = IsInStrips == 0 ? 0 : stripAndRun;
        int run = stripAndRun - strip;
        int column = strip * stripWidth + inStrip;
        int first = run * RunLength;
        Buffer<float> row0 = LeftRow(top);
        Buffer<float> row1 = LeftRow(top + 1);
        Buffer<float> row2 = LeftRow(top + 2);
        Buffer<float> row3 = LeftRow(top + 3);
        Buffer<float> row4 = LeftRow(top + 4);
        Buffer<float> row5 = LeftRow(top + 5);
        Buffer<float> row6 = LeftRow(top + 6);
        Buffer<float> row7 = LeftRow(top + 7);

        Buffer<float> right = Right.Skip((strip * Inner + first) * stripWidth + inStrip);

        TFloat sum0 = 0f;
        TFloat sum1 = 0f;
        TFloat sum2 = 0f;
        TFloat sum3 = 0f;
        TFloat sum4 = 0f;
        TFloat sum5 = 0f;
        TFloat sum6 = 0f;
        TFloat sum7 = 0f;
        int end = Math.Min(first + RunLength, Inner) * LeftStep;
        for (int k = first * LeftStep; k < end; k += LeftStep)
        {
            TFloat factor = memory.Load(right, 0);
            sum0 = TFloat.MultiplyAdd(memory.Read(row0, k), factor, sum0);
            sum1 = TFloat.MultiplyAdd(memory.Read(row1, k), factor, sum1);
            sum2 = TFloat.MultiplyAdd(memory.Read(row2, k), factor, sum2);
            sum3 = TFloat.MultiplyAdd(memory.Read(row3, k), factor, sum3);
            sum4 = TFloat.MultiplyAdd(memory.Read(row4, k), factor, sum4);
            sum5 = TFloat.MultiplyAdd(memory.Read(row5, k), factor, sum5);
            sum6 = TFloat.MultiplyAdd(memory.Read(row6, k), factor, sum6);
            sum7 = TFloat.MultiplyAdd(memory.Read(row7, k), factor, sum7);
            right = right.Skip(stripWidth);
        }

        int at = column + run * Rows * Columns;
        memory.Store(ProductRow(top), at, sum0);
        memory.Store(ProductRow(top + 1), at, sum1);
        memory.Store(ProductRow(top + 2), at, sum2);
        memory.Store(ProductRow(top + 3), at, sum3);
        memory.Store(ProductRow(top + 4), at, sum4);
        memory.Store(ProductRow(top + 5), at, sum5);
        memory.Store(ProductRow(top + 6), at, sum6);
        memory.Store(ProductRow(top + 7), at, sum7);
    }

    // Rows past the end repeat the last one, in place of tail code.
    [MethodImpl(AggressiveInlining)]
    private Buffer<float> LeftRow(int row) => Left.Skip(Math.Min(row, Rows - 1) * LeftStride);

    [MethodImpl(AggressiveInlining)]
    private Buffer<float> ProductRow(int row) => Product.Skip(Math.Min(row, Rows - 1) * Columns);
}
