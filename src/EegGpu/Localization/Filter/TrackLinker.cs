namespace EegGpu.Localization.Filter;

/// <summary>
/// Arranges each sample's peaks in columns, so that a column follows one dipole for as long as it lives.
/// </summary>
internal sealed class TrackLinker
{
    // A peak more than this many metres from where a column was last seen is another dipole.
    private const double LongestJump = 0.025;

    private readonly Track[] tracks;

    private TrackLinker(int columns, int times) =>
        tracks = [.. Enumerable.Range(0, columns).Select(_ => new Track(times))];

    /// <returns>
    /// Positions and moments (in ampere-metres) as [time, dipole, axis], NaN where absent. The strongest column is
    /// first.
    /// </returns>
    public static (double[,,] Positions, double[,,] Moments) Link(IReadOnlyList<FilterSample> samples, int columns)
    {
        var linker = new TrackLinker(columns, samples.Count);
        for (int time = 0; time < samples.Count; time++)
            linker.Assign(samples[time].Peaks, time);

        Track[] strongestFirst = [.. linker.tracks.OrderByDescending(track => track.TotalPower)];
        var positions = Tabulate(strongestFirst, samples.Count, peak => peak.Position);
        var moments = Tabulate(strongestFirst, samples.Count, peak => peak.Moment * InverseProblem.MomentUnit);
        return (positions, moments);
    }

    private static double[,,] Tabulate(Track[] tracks, int times, Func<Peak, Point3> quantity)
    {
        var table = new double[times, tracks.Length, 3];
        for (int time = 0; time < times; time++)
        {
            for (int column = 0; column < tracks.Length; column++)
            {
                var value = tracks[column].Peaks[time] is { } peak ? quantity(peak) : Point3.Unknown;
                for (int axis = 0; axis < 3; axis++)
                    table[time, column, axis] = value[axis];
            }
        }

        return table;
    }

    private void Assign(Peak[] peaks, int time)
    {
        List<Peak> newborn = [];

        // Peaks come strongest first, so a flicker beside a source cannot take its column.
        foreach (var peak in peaks)
        {
            var withinReach = FreeAt(time).Where(track => track.JumpTo(peak) <= LongestJump);
            if (withinReach.MinBy(track => track.JumpTo(peak)) is { } nearest)
                nearest.Continue(peak, time);
            else
                newborn.Add(peak);
        }

        foreach (var peak in newborn)
        {
            var weakest = FreeAt(time).MinBy(track => track.OwnerPower)!;
            weakest.StartAnew(peak, time);
        }
    }

    private IEnumerable<Track> FreeAt(int time) => tracks.Where(track => track.Peaks[time] is null);

    /// <summary>One column, which one dipole after another owns.</summary>
    private sealed class Track(int times)
    {
        private Point3 last = Point3.Unknown;

        public Peak?[] Peaks { get; } = new Peak?[times];

        /// <summary>Summed over the life of its latest dipole.</summary>
        public double OwnerPower { get; private set; }

        public double TotalPower { get; private set; }

        /// <summary>NaN while the column is unused.</summary>
        public double JumpTo(Peak peak) => peak.Position.DistanceTo(last);

        public void Continue(Peak peak, int time)
        {
            Peaks[time] = peak;
            last = peak.Position;
            OwnerPower += peak.Power;
            TotalPower += peak.Power;
        }

        public void StartAnew(Peak peak, int time)
        {
            OwnerPower = 0;
            Continue(peak, time);
        }
    }
}
