namespace EegGpu.Maps;

/// <summary>
/// How a square frame lies in device memory, as [row, column]. A margin on every side lets kernels read neighbours with
/// no test for the edge.
/// </summary>
/// <param name="Size">The side of the picture, in pixels.</param>
internal readonly record struct FrameLayout(int Size)
{
    // Enough for the smoothing before optical flow, which reads furthest: five rows below the picture.
    public const int MarginRows = 6;

    // A row's left margin is the tail of the row before, which keeps column 0 aligned.
    private const int MarginColumns = Layout.WidestLanes / 2;

    /// <summary>Between rows.</summary>
    public int Stride => Layout.PadToLanes(Size) + 2 * MarginColumns;

    /// <summary>The index of row 0, column 0.</summary>
    public int Origin => MarginRows * Stride;

    /// <summary>Of a whole frame, margins included.</summary>
    public int Length => (Size + 2 * MarginRows) * Stride;

    /// <summary>The work items that cover the picture, from its origin.</summary>
    public int Items => Size * Stride;

    /// <summary>How far a pixel lies from the origin.</summary>
    public int Place(int row, int column) => row * Stride + column;

    /// <summary>The pixel at an index into the whole frame. Those above and left of the picture are negative.</summary>
    public (int Row, int Column) Pixel(int index)
    {
        var (row, column) = Math.DivRem(index + MarginColumns, Stride);
        return (row - MarginRows, column - MarginColumns);
    }

    /// <summary>A pixel's centre on the map, with the nose at row 0 and the left ear at column 0.</summary>
    public PlanePoint Point(double row, double column) =>
        new(X: (2 * column + 1) / Size - 1, Y: 1 - (2 * row + 1) / Size);

    public bool IsOnScalp(int row, int column) => Point(row, column).Radius <= 1;

    /// <summary>A whole frame, margins included, from a function of row and column.</summary>
    public T[] Fill<T>(Func<int, int, T> value)
    {
        var frame = new T[Length];
        for (int index = 0; index < frame.Length; index++)
        {
            var (row, column) = Pixel(index);
            frame[index] = value(row, column);
        }

        return frame;
    }
}
