namespace EegGpu.Maps;

/// <summary>How a square frame lies in device memory. A margin on every side lets kernels read neighbours with no test for the edge.</summary>
internal readonly record struct FrameLayout(int Size)
{
    public const int MarginRows = 6;

    // A row's left margin is the tail of the row before, which keeps column 0 aligned.
    private const int MarginColumns = Layout.WidestLanes / 2;

    public int Stride => Layout.PadToLanes(Size) + 2 * MarginColumns;

    /// <summary>The place of row 0, column 0.</summary>
    public int Origin => MarginRows * Stride;

    public int Length => (Size + 2 * MarginRows) * Stride;

    /// <summary>The work items that cover the picture, from its origin.</summary>
    public int Items => Size * Stride;

    public (int Row, int Column) Pixel(int index) =>
        ((index + MarginColumns) / Stride - MarginRows, (index + MarginColumns) % Stride - MarginColumns);

    public PlanePoint Point(double row, double column) => new((2 * column + 1) / Size - 1, 1 - (2 * row + 1) / Size);

    public bool IsOnScalp(int row, int column) => Point(row, column).Radius <= 1;

    /// <summary>A whole frame, margins included, from a function of row and column.</summary>
    public T[] Fill<T>(Func<int, int, T> value)
    {
        var frame = new T[Length];
        for (int i = 0; i < frame.Length; i++)
            frame[i] = value(Pixel(i).Row, Pixel(i).Column);
        return frame;
    }
}
