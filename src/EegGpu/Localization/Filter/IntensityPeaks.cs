using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Finds the peaks of the dipoles' intensity (the probability hypothesis density) by mean shift.</summary>
/// <param name="points">The grid.</param>
/// <param name="gainSquares">Each point's mean squared whitened gain.</param>
internal sealed class IntensityPeaks(Point3[] points, float[] gainSquares) : IPeakFinder
{
    // A peak holds the dipoles within this many metres, and must be expected to hold half of one.
    private const double Radius = 0.015;
    private const double LeastMass = 0.5;

    // A climb may end on too little mass, so a few more are tried than peaks are wanted.
    private const int SpareAttempts = 2;
    private const int MostShifts = 8;

    private readonly int[] cellOfPoint = new int[points.Length];
    private Cell[] cells = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Peak[] Find(Posterior posterior)
    {
        int most = posterior.CountProbabilities.ArgMax();
        var left = Gather(posterior.Draws.Span);
        var peaks = new List<Peak>();
        for (int attempt = 0; attempt < most + SpareAttempts; attempt++)
        {
            if (peaks.Count == most || left.IsEmpty)
                break;
            Cell top = Climb(left, Heaviest(left));
            if (top.Mass >= LeastMass)
                peaks.Add(Describe(left, top));
            left = RemoveNear(left, top.Position);
        }

        return [.. peaks.OrderByDescending(peak => peak.Power)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Peak Describe(ReadOnlySpan<Cell> cells, Cell top)
    {
        Matrix3 covariance = default;
        foreach (ref readonly var cell in cells)
        {
            if (IsNear(cell.Position, top.Position))
                covariance += Matrix3.Outer(cell.Position - top.Position) * (cell.Mass / top.Mass);
        }

        return new Peak(top.Position, top.Moment / top.Mass, top.Mass, top.Power / Math.Max(1, top.Mass), covariance);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Point3 Heaviest(ReadOnlySpan<Cell> cells)
    {
        int heaviest = 0;
        for (int i = 1; i < cells.Length; i++)
        {
            if (cells[i].Mass > cells[heaviest].Mass)
                heaviest = i;
        }

        return cells[heaviest].Position;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cell Climb(ReadOnlySpan<Cell> cells, Point3 start)
    {
        Cell sum = Around(cells, start);
        for (int shift = 0; shift < MostShifts; shift++)
        {
            var previous = sum.Position;
            sum = Around(cells, previous);
            if (sum.Position == previous)
                break;
        }

        return sum;
    }

    /// <summary>Moves the other cells to the front, and returns them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Span<Cell> RemoveNear(Span<Cell> cells, Point3 centre)
    {
        int kept = 0;
        foreach (ref var cell in cells)
        {
            if (IsNear(cell.Position, centre))
                continue;
            cells[kept] = cell;
            kept++;
        }

        return cells[..kept];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsNear(Point3 place, Point3 centre) => (place - centre).Dot(place - centre) <= Radius * Radius;

    /// <summary>The sum of the cells near a place, at their centre of mass. It belongs to no grid point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cell Around(ReadOnlySpan<Cell> cells, Point3 centre)
    {
        Point3 weightedPositions = default;
        Point3 moment = default;
        double mass = 0;
        double power = 0;
        foreach (ref readonly var cell in cells)
        {
            if (!IsNear(cell.Position, centre))
                continue;
            weightedPositions += cell.Position * cell.Mass;
            moment += cell.Moment;
            mass += cell.Mass;
            power += cell.Power;
        }

        return new Cell(Point: -1, mass > 0 ? weightedPositions / mass : centre, moment, mass, power);
    }

    /// <summary>Merges the drawn dipoles that share a grid point.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Span<Cell> Gather(ReadOnlySpan<Quad> dipoles)
    {
        const double Share = 1.0 / PosteriorRecorder.Draws;
        if (cells.Length < dipoles.Length)
            cells = new Cell[dipoles.Length];
        int used = 0;
        foreach (var dipole in dipoles)
        {
            if (dipole.Index < 0)
                continue;

            // The table is never cleared: an entry counts only if its cell points back at it.
            ref int slot = ref cellOfPoint[dipole.Index];
            if (slot >= used || cells[slot].Point != dipole.Index)
            {
                slot = used;
                used++;
                cells[slot] = new Cell(dipole.Index, points[dipole.Index], Moment: default, Mass: 0, Power: 0);
            }

            var moment = new Point3(dipole.X, dipole.Y, dipole.Z);
            ref var cell = ref cells[slot];
            cell = cell with
            {
                Moment = cell.Moment + moment * Share,
                Mass = cell.Mass + Share,
                Power = cell.Power + Share * moment.Dot(moment) * gainSquares[dipole.Index],
            };
        }

        return cells.AsSpan(0, used);
    }

    /// <summary>The dipoles at one grid point. Moment, mass and power are sums over them, per particle drawn.</summary>
    private readonly record struct Cell(int Point, Point3 Position, Point3 Moment, double Mass, double Power);
}
