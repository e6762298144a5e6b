using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Arranges each sample's peaks in columns, so that a column follows one dipole for as long as it lives.</summary>
internal static class TrackLinker
{
    private const double LongestJump = 0.025;

    /// <returns>Positions and moments (in ampere-metres) as [time, dipole, axis], NaN where absent. The strongest column is first.</returns>
    public static (double[,,] Positions, double[,,] Moments) Link(IReadOnlyList<FilterSample> samples, int columns)
    {
        double[,,] positions = new double[samples.Count, columns, 3],
            moments = new double[samples.Count, columns, 3];
        positions.AsSpan<double>().Fill(double.NaN);
        moments.AsSpan<double>().Fill(double.NaN);
        Point3[] last = [.. Enumerable.Repeat(Point3.Unknown, columns)];
        double[] owned = new double[columns],
            total = new double[columns];
        for (int time = 0; time < samples.Count; time++)
        {
            List<int> free = [.. Enumerable.Range(0, columns)];
            List<Peak> newborn = [];

            // Peaks come strongest first, so a flicker beside a source cannot take its column.
            foreach (var peak in samples[time].Peaks)
            {
                int column = free.Where(i => peak.Position.DistanceTo(last[i]) <= LongestJump)
                    .OrderBy(i => peak.Position.DistanceTo(last[i]))
                    .DefaultIfEmpty(-1)
                    .First();
                if (column < 0)
                    newborn.Add(peak);
                else
                    Place(peak, column);
            }

            foreach (var peak in newborn)
            {
                int column = free.MinBy(i => owned[i]);
                owned[column] = 0;
                Place(peak, column);
            }

            void Place(Peak peak, int column)
            {
                free.Remove(column);
                last[column] = peak.Position;
                owned[column] += peak.Power;
                total[column] += peak.Power;
                for (int axis = 0; axis < 3; axis++)
                    (positions[time, column, axis], moments[time, column, axis]) = (
                        peak.Position[axis],
                        peak.Moment[axis] * InverseProblem.MomentUnit
                    );
            }
        }

        int[] order = [.. Enumerable.Range(0, columns).OrderByDescending(column => total[column])];
        return (Reorder(positions, order), Reorder(moments, order));
    }

    private static double[,,] Reorder(double[,,] tracks, int[] order)
    {
        var sorted = new double[tracks.GetLength(0), order.Length, 3];
        for (int row = 0; row < sorted.Length / 3; row++)
            tracks
                .AsSpan<double>()
                .Slice(3 * (row - row % order.Length + order[row % order.Length]), 3)
                .CopyTo(sorted.AsSpan<double>()[(3 * row)..]);
        return sorted;
    }
}
