using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>The square cells that each keep one vector. They are numbered row by row.</summary>
/// <param name="Frame">What they cover.</param>
/// <param name="Side">Of a cell, in pixels.</param>
internal readonly record struct CellGrid(FrameLayout Frame, int Side)
{
    /// <summary>The cells in a row or column, of which the last may reach past the frame.</summary>
    public int Across => Layout.Pieces(Frame.Size, Side);

    public int Count => Across * Across;

    /// <summary>The rows through the cells' centres, of which the last may be out of step.</summary>
    public RowSet[] CentreRows
    {
        get
        {
            int last = Centre(Across - 1);
            if (last == Centre(0) + (Across - 1) * Side)
                return [new(Centre(0), Across, Side)];
            return [new(Centre(0), Across - 1, Side), new(last, Count: 1, Side)];
        }
    }

    /// <summary>Where a cell's centre is on the map.</summary>
    public PlanePoint Point(int cell) => Frame.Point(Centre(cell / Across), Centre(cell % Across));

    /// <summary>Where a cell's centre is in device memory, from the frame's origin.</summary>
    public int Place(int cell) => Frame.Place(Centre(cell / Across), Centre(cell % Across));

    public bool IsCellOnScalp(int cell) => IsOnScalp(cell / Across, cell % Across);

    /// <summary>Whether a cell's centre is on the scalp; false beyond the grid.</summary>
    public bool IsOnScalp(int row, int column)
    {
        bool isInGrid = row >= 0 && row < Across && column >= 0 && column < Across;
        return isInGrid && Frame.IsOnScalp(Centre(row), Centre(column));
    }

    /// <summary>The pixel at the centre of a row or column of cells.</summary>
    private int Centre(int index) => Math.Min(index * Side + Side / 2, Frame.Size - 1);
}
