namespace EegGpu.Flow;

/// <summary>
/// How block matching keeps a frame, as [row, column within a block, block], and its vectors, as [block row, block].
/// A run is the same pixel of every block in a row. Beyond the picture, its edge is repeated as far as the search goes.
/// </summary>
internal sealed class BlockLayout
{
    private readonly CellGrid cells;
    private readonly int range;

    // How many blocks the search reaches past each side of the picture.
    private readonly int marginBlocks;
    private readonly int marginRows;
    private readonly int runLength;

    /// <param name="cells">The blocks.</param>
    /// <param name="range">The largest displacement on each axis, in pixels.</param>
    public BlockLayout(CellGrid cells, int range)
    {
        this.cells = cells;
        this.range = range;
        marginBlocks = Layout.Pieces(range, cells.Side);
        marginRows = range + 1;
        runLength = Layout.PadToLanes(cells.Across + 2 * marginBlocks);
        RowStride = cells.Side * runLength;

        // A spare lane ends each row of blocks, so that the median never takes the next row for a neighbour.
        VectorStride = Layout.PadToLanes(cells.Across + 1);
    }

    /// <summary>Between rows of pixels.</summary>
    public int RowStride { get; }

    /// <summary>Between rows of vectors.</summary>
    public int VectorStride { get; }

    /// <summary>The vectors of a frame, padding included.</summary>
    public int Vectors => cells.Across * VectorStride;

    /// <summary>The place of row 0, column 0.</summary>
    public int Origin => marginRows * RowStride;

    /// <summary>Of a whole frame, margins included.</summary>
    public int Length => (cells.Across * cells.Side + 2 * marginRows) * RowStride + VectorStride;

    /// <summary>For each place in this layout, the place in an ordinary frame that it is copied from.</summary>
    public int[] PixelOrder() => [.. Enumerable.Range(0, Length).Select(SourceOf)];

    /// <summary>Where each column lies from a block's column 0, from the range before it to the range after.</summary>
    public int[] ColumnOffsets() => [.. Enumerable.Range(-range, cells.Side + 2 * range).Select(OffsetOf)];

    /// <summary>For each place in an ordinary frame, where its block's vector is.</summary>
    public int[] VectorPlaces() => [.. Enumerable.Range(0, cells.Frame.Items).Select(VectorOf)];

    private int SourceOf(int place)
    {
        // The blocks left of the picture are kept at the end of the run before, which leaves block 0 aligned.
        int shifted = place + marginBlocks;
        int block = shifted % runLength - marginBlocks;
        int withinBlock = shifted % RowStride / runLength;
        int row = shifted / RowStride - marginRows;
        int column = block * cells.Side + withinBlock;
        int last = cells.Frame.Size - 1;
        return cells.Frame.Place(Math.Clamp(row, 0, last), Math.Clamp(column, 0, last));
    }

    private int OffsetOf(int column)
    {
        // Counted from the margin, so that the division rounds down.
        int shifted = column + marginBlocks * cells.Side;
        int block = shifted / cells.Side - marginBlocks;
        int withinBlock = shifted % cells.Side;
        return withinBlock * runLength + block;
    }

    private int VectorOf(int place)
    {
        var frame = cells.Frame;
        int row = place / frame.Stride;
        int column = Math.Min(place % frame.Stride, frame.Size - 1);
        return row / cells.Side * VectorStride + column / cells.Side;
    }
}
