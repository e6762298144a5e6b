using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>The places that a dipole can take, and where it can step to from each.</summary>
internal sealed class SourceGrid
{
    // The faces and edges of a cube: a step of about one grid spacing, the same in every direction.
    private const int MostNeighbours = 18;

    // Distances are measured at about this many points.
    private const int MeasuredPoints = 500;

    public SourceGrid(Point3[] points)
    {
        Points = points;
        Index = new PointIndex(points);
        NeighbourCount = Math.Clamp(points.Length - 1, 1, MostNeighbours);
        Neighbours = points.Length == 1 ? [0] : FindNeighbours();

        int every = Layout.Pieces(points.Length, MeasuredPoints);
        int[] measured = [.. Enumerable.Range(0, points.Length).Where(point => point % every == 0)];
        Spacing = measured.Select(point => StepsFrom(point).First()).Median();
        StepVariance = measured.Select(point => StepsFrom(point).Average(step => step * step)).Median() / 3;
    }

    public Point3[] Points { get; }

    public PointIndex Index { get; }

    public int NeighbourCount { get; }

    /// <summary>Each point's nearest others, nearest first, as [point, neighbour]. A lone point is its own.</summary>
    public int[] Neighbours { get; }

    /// <summary>The usual distance to the nearest point, in metres.</summary>
    public double Spacing { get; }

    /// <summary>Of a step to a neighbour, on each axis.</summary>
    public double StepVariance { get; }

    /// <summary>On each axis, of the cube that a point stands for.</summary>
    public double CellVariance => Spacing * Spacing / 12;

    private IEnumerable<double> StepsFrom(int point) =>
        Neighbours.Skip(point * NeighbourCount).Take(NeighbourCount).Select(to => Points[point].DistanceTo(Points[to]));

    private int[] FindNeighbours()
    {
        var table = new int[Points.Length * NeighbourCount];
        var selfAndNeighbours = new int[NeighbourCount + 1];
        for (int point = 0; point < Points.Length; point++)
        {
            Index.Find(Points[point], selfAndNeighbours);
            selfAndNeighbours.AsSpan(1).CopyTo(table.AsSpan(point * NeighbourCount));
        }

        return table;
    }
}
