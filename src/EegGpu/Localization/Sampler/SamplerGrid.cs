using EegGpu.Compute;
using EegGpu.Kernels.DipoleSets;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// The grid as the sampler moves on it: each point's neighbours, and its image in the other hemisphere.
/// </summary>
internal sealed class SamplerGrid
{
    // Neighbouring fields are much alike, so only a high power of a scan singles out a region.
    private const double ScanPower = 6;

    // Keeps a point with a weak direction from scoring on rounding errors.
    private const float ScanRidge = 1e-3f;

    private readonly Buffer<int> neighbours;
    private readonly int neighbourCount;
    private readonly Buffer<int> mirrors;

    public SamplerGrid(Workspace workspace, SourceGrid grid)
    {
        Points = grid.Points;
        Spacing = grid.Spacing;
        neighbourCount = grid.NeighbourCount;
        neighbours = workspace.Upload<int>(Mutual(grid.Neighbours, neighbourCount));

        double midline = Points.Average(point => point.X);
        int Mirror(Point3 point) => grid.Index.Nearest(point with { X = 2 * midline - point.X });
        mirrors = workspace.Upload<int>([.. Points.Select(Mirror)]);
    }

    public Point3[] Points { get; }

    /// <summary>The usual distance to the nearest point, in metres.</summary>
    public double Spacing { get; }

    /// <summary>
    /// Adds a scan: a point is favoured by how much of some patterns a free dipole there would explain.
    /// </summary>
    /// <param name="workspace">Holds the tables.</param>
    /// <param name="gains">The whitened fields.</param>
    /// <param name="patterns">[whitened direction, pattern].</param>
    public PlaceGuide Guide(Workspace workspace, GainTable gains, Matrix patterns)
    {
        using var scratch = new Workspace(workspace.Device);
        var vectors = scratch.Upload<float>(patterns.ToPaddedColumns(gains.Stride));
        var energies = scratch.Allocate<float>(gains.Points);
        workspace.Device.Launch(
            gains.Points,
            new ScanDipoles(gains, vectors, Fitted: 0, patterns.ColumnCount, ScanRidge, energies)
        );
        float[] explained = scratch.Download(energies, gains.Points);

        int[] scanned = Allot([.. explained.Select(energy => energy > 0 ? Math.Pow(energy, ScanPower) : 0)]);
        var odds = new float[gains.Points];
        foreach (var (point, count) in scanned.CountBy(point => point))
            odds[point] = (float)count * gains.Points / scanned.Length;
        return new PlaceGuide(
            gains.Points,
            neighbours,
            neighbourCount,
            mirrors,
            workspace.Upload<int>(scanned),
            workspace.Upload<float>(odds)
        );
    }

    /// <summary>A step must be as likely as its reverse, so one that has none stays where it is.</summary>
    private static int[] Mutual(int[] table, int count)
    {
        var mutual = new int[table.Length];
        for (int entry = 0; entry < table.Length; entry++)
        {
            int from = entry / count;
            int to = table[entry];
            mutual[entry] = table.AsSpan(to * count, count).Contains(from) ? to : from;
        }

        return mutual;
    }

    /// <summary>
    /// Fills the table with points in proportion to their scores, by even steps along the running total.
    /// </summary>
    private static int[] Allot(double[] scores)
    {
        var table = new int[PlaceGuide.ScannedCount];
        double step = scores.Sum() / table.Length;
        double reached = scores[0];
        int point = 0;
        for (int entry = 0; entry < table.Length; entry++)
        {
            while (reached < (entry + 0.5) * step && point < scores.Length - 1)
            {
                point++;
                reached += scores[point];
            }

            table[entry] = point;
        }

        return table;
    }
}
