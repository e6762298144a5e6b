using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>Finds the nearest of a fixed set of points, through a uniform grid of cells.</summary>
internal sealed class PointIndex
{
    private readonly Point3[] points;
    private readonly Point3 corner;
    private readonly double cellSize;
    private readonly int side;
    private readonly int[] cellStarts,
        members;

    public PointIndex(Point3[] points)
    {
        this.points = points;
        corner = new Point3(points.Min(point => point.X), points.Min(point => point.Y), points.Min(point => point.Z));
        double extent = points.Max(point =>
            Math.Max(point.X - corner.X, Math.Max(point.Y - corner.Y, point.Z - corner.Z))
        );
        side = Math.Max(1, (int)Math.Cbrt(points.Length / 2.0));
        cellSize = Math.Max(extent, 1e-9) / side;
        int[] cells = [.. points.Select(point => (Cell(point, 0) * side + Cell(point, 1)) * side + Cell(point, 2))];
        cellStarts = new int[side * side * side + 1];
        foreach (int cell in cells)
            cellStarts[cell]++;
        for (int cell = 1; cell < cellStarts.Length; cell++)
            cellStarts[cell] += cellStarts[cell - 1];
        members = new int[points.Length];
        for (int i = points.Length - 1; i >= 0; i--)
            members[--cellStarts[cells[i]]] = i;
    }

    /// <summary>Fills <paramref name="nearest"/>, closest first. It must not be longer than the set.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Find(Point3 target, Span<int> nearest)
    {
        Span<double> squares = stackalloc double[nearest.Length];
        int x = Cell(target, 0),
            y = Cell(target, 1),
            z = Cell(target, 2);
        for (int reach = 1; ; reach++)
        {
            squares.Fill(double.PositiveInfinity);
            for (int i = Math.Max(x - reach, 0); i <= Math.Min(x + reach, side - 1); i++)
            for (int j = Math.Max(y - reach, 0); j <= Math.Min(y + reach, side - 1); j++)
            {
                int row = (i * side + j) * side;
                for (
                    int member = cellStarts[row + Math.Max(z - reach, 0)];
                    member < cellStarts[row + Math.Min(z + reach + 1, side)];
                    member++
                )
                {
                    var offset = points[members[member]] - target;
                    double square = offset.Dot(offset);
                    int place = nearest.Length - 1;
                    if (square >= squares[place])
                        continue;
                    for (; place > 0 && squares[place - 1] > square; place--)
                        (squares[place], nearest[place]) = (squares[place - 1], nearest[place - 1]);
                    (squares[place], nearest[place]) = (square, members[member]);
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

    private int Cell(Point3 point, int axis) => Math.Clamp((int)((point[axis] - corner[axis]) / cellSize), 0, side - 1);
}
