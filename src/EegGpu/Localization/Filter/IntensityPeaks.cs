using System.Runtime.CompilerServices;

namespace EegGpu.Localization.Filter;

/// <summary>A dipole that the posterior holds at one sample.</summary>
/// <param name="Position">The mode of the intensity.</param>
/// <param name="Moment">The mean moment there, in nA m.</param>
/// <param name="Mass">The expected number of dipoles around it.</param>
/// <param name="Power">The whitened energy that it gives, times the chance that it exists.</param>
internal readonly record struct Peak(Point3 Position, Point3 Moment, double Mass, double Power);

/// <summary>Finds the peaks of the dipoles' intensity (the probability hypothesis density) by mean shift.</summary>
/// <param name="points">The grid.</param>
/// <param name="gainSquares">Each point's mean squared whitened gain.</param>
internal sealed class IntensityPeaks(Point3[] points, float[] gainSquares)
{
    private const double Radius = 0.015,
        LeastMass = 0.5;

    private readonly int[] cellOfPoint = new int[points.Length];
    private Cell[] cells = [];

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Peak[] Find(Posterior posterior, int most)
    {
        var left = Gather(posterior.Draws.Span);
        var peaks = new List<Peak>();
        for (int attempt = 0; attempt < most + 2 && peaks.Count < most && !left.IsEmpty; attempt++)
        {
            int seed = 0;
            for (int i = 1; i < left.Length; i++)
                seed = left[i].Mass > left[seed].Mass ? i : seed;
            Cell sum = Around(left, left[seed].Position);
            for (int round = 0; round < 8; round++)
            {
                var previous = sum.Position;
                sum = Around(left, previous);
                if (sum.Position == previous)
                    break;
            }

            if (sum.Mass >= LeastMass)
                peaks.Add(new Peak(sum.Position, sum.Moment / sum.Mass, sum.Mass, sum.Power / Math.Max(1, sum.Mass)));
            int kept = 0;
            foreach (ref var cell in left)
                if (!IsNear(cell.Position, sum.Position))
                    left[kept++] = cell;
            left = left[..kept];
        }

        return [.. peaks.OrderByDescending(peak => peak.Power)];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool IsNear(Point3 place, Point3 centre) => (place - centre).Dot(place - centre) <= Radius * Radius;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static Cell Around(ReadOnlySpan<Cell> cells, Point3 centre)
    {
        Cell sum = default;
        foreach (ref readonly var cell in cells)
            if (IsNear(cell.Position, centre))
                sum = new Cell(
                    0,
                    sum.Position + cell.Position * cell.Mass,
                    sum.Moment + cell.Moment,
                    sum.Mass + cell.Mass,
                    sum.Power + cell.Power
                );
        return sum with { Position = sum.Mass > 0 ? sum.Position / sum.Mass : centre };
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
                cells[slot = used++] = new Cell(dipole.Index, points[dipole.Index], default, 0, 0);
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

    private readonly record struct Cell(int Point, Point3 Position, Point3 Moment, double Mass, double Power);
}
