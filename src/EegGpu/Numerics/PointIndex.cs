using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>Finds the nearest of a fixed set of points, through a uniform grid of cells.</summary>
internal sealed class PointIndex
{
    // A choice between the cells that a search visits and the points that it tries in each.
    private const double PointsPerCell = 2;

    // Gives the cells a size even where all the points coincide.
    private const double LeastExtent = 1e-9;

    private readonly Point3[] points;
    private readonly Point3 corner;
    private readonly double cellSize;
    private readonly int side;

    // The points' indices in the order of their cells, [x, y, z], and where each cell begins among them.
    private readonly int[] members;
    private readonly int[] cellStarts;

    public PointIndex(Point3[] points)
    {
        this.points = points;
        corner = new Point3(points.Min(point => point.X), points.Min(point => point.Y), points.Min(point => point.Z));
        double extent = points.Max(point =>
            Math.Max(point.X - corner.X, Math.Max(point.Y - corner.Y, point.Z - corner.Z))
        );
        side = Math.Max(1, (int)Math.Cbrt(points.Length / PointsPerCell));
        cellSize = Math.Max(extent, LeastExtent) / side;
        members = new int[points.Length];
        cellStarts = new int[side * side * side + 1];
        SortIntoCells();
    }

    /// <summary>Fills <paramref name="nearest"/>, closest first. It must not be longer than the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Point3 target, Span<int> nearest)
    {
        Span<double> squares = stackalloc double[nearest.Length];
        int x = Cell(target, 0);
        int y = Cell(target, 1);
        int z = Cell(target, 2);

        // The cube of cells grows until no point outside it could be nearer than the farthest one found.
        for (int reach = 1; ; reach++)
        {
            squares.Fill(double.PositiveInfinity);
            for (int i = Math.Max(x - reach, 0); i <= Math.Min(x + reach, side - 1); i++)
            for (int j = Math.Max(y - reach, 0); j <= Math.Min(y + reach, side - 1); j++)
            {
                int row = (i * side + j) * side;
                int first = cellStarts[row + Math.Max(z - reach, 0)];
                int end = cellStarts[row + Math.Min(z + reach + 1, side)];
                for (int member = first; member < end; member++)
                {
                    var offset = points[members[member]] - target;
                    Offer(members[member], offset.Dot(offset), nearest, squares);
                }
            }

            if (reach >= side || Math.Sqrt(squares[^1]) <= reach * cellSize)
                return;
        }
    }

    public int Nearest(Point3 target)
    {
        Span<int> nearest = stackalloc int[1];
        Find(target, nearest);
        return nearest[0];
    }

    /// <summary>
    /// Inserts a point among the nearest, which are in order of squared distance, if it beats the last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Offer(int point, double square, Span<int> nearest, Span<double> squares)
    {
        int place = nearest.Length - 1;
        if (square >= squares[place])
            return;
        while (place > 0 && squares[place - 1] > square)
        {
            squares[place] = squares[place - 1];
            nearest[place] = nearest[place - 1];
            place--;
        }

        squares[place] = square;
        nearest[place] = point;
    }

    /// <summary>A counting sort. Each cell's start begins at its end, and moves back as the cell is filled.</summary>
    private void SortIntoCells()
    {
        int[] cells = [.. points.Select(point => (Cell(point, 0) * side + Cell(point, 1)) * side + Cell(point, 2))];
        foreach (int cell in cells)
            cellStarts[cell]++;
        for (int cell = 1; cell < cellStarts.Length; cell++)
            cellStarts[cell] += cellStarts[cell - 1];
        for (int point = points.Length - 1; point >= 0; point--)
        {
            int cell = cells[point];
            cellStarts[cell]--;
            members[cellStarts[cell]] = point;
        }
    }

    private int Cell(Point3 point, int axis) => Math.Clamp((int)((point[axis] - corner[axis]) / cellSize), 0, side - 1);
}
