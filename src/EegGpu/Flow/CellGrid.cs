using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>The square cells that each keep one vector.</summary>
internal readonly record struct CellGrid(FrameLayout Frame, int Side)
{
    public int Across => Layout.Pieces(Frame.Size, Side);

    public int Count => Across * Across;

    /// <summary>The pixel at the centre of a row or column of cells.</summary>
    public int Centre(int index) => Math.Min(index * Side + Side / 2, Frame.Size - 1);

    public PlanePoint Point(int cell) => Frame.Point(Centre(cell / Across), Centre(cell % Across));

    public bool IsOnScalp(int row, int column) =>
        row >= 0 && row < Across && column >= 0 && column < Across && Frame.IsOnScalp(Centre(row), Centre(column));
}
