using EegGpu.Localization.Filter;
using EegGpu.Numerics;

namespace EegGpu.Localization.Tracks;

/// <summary>Joins the samples' peaks into tracks.</summary>
internal sealed class TrackLinker(int columnCount, double sampleRate)
{
    // A peak more than this many metres from where a track was last seen is another dipole.
    private const double LongestJump = 0.025;

    // While a dipole is unseen, as behind another that it crosses, it may go on at this speed, up to this distance.
    private const double UnseenSpeed = 0.2;
    private const double LongestUnseenJump = 0.05;

    // These are choices, in units of the longest jump's cost: a turn by a right angle; each second unseen, up to a
    // limit; being a flicker and not the strongest track; and starting a new track.
    private const double TurnCost = 2;
    private const double UnseenCost = 2;
    private const double MostUnseenCost = 0.3;
    private const double FlickerCost = 0.5;
    private const double NewTrackCost = 2.5;

    // A track remembers its orientation for about this many seconds.
    private const double OrientationSeconds = 0.3;

    private readonly Column[] columns = [.. Enumerable.Range(0, columnCount).Select(index => new Column(index))];

    /// <summary>Each peak continues the nearest track, as in the bootstrap filter.</summary>
    public TrackColumns ByPlace(IReadOnlyList<FilterSample> samples) => Link(samples, NearestColumns);

    /// <summary>A dipole keeps its orientation, which tells two apart where their paths cross.</summary>
    public TrackColumns ByPlaceAndOrientation(IReadOnlyList<FilterSample> samples)
    {
        var linked = Link(samples, LikeliestColumns);
        Crossings.Untangle(linked, sampleRate);
        return linked;
    }

    private TrackColumns Link(IReadOnlyList<FilterSample> samples, Func<Peak[], int, int[]> choose)
    {
        var linked = new TrackColumns(samples, columns.Length);
        for (int time = 0; time < samples.Count; time++)
            Extend(linked, samples[time].Peaks, choose(samples[time].Peaks, time), time);
        return linked;
    }

    private void Extend(TrackColumns linked, Peak[] peaks, int[] chosen, int time)
    {
        double memory = Math.Exp(-1 / (OrientationSeconds * sampleRate));

        // A newborn takes the weakest column that the others leave.
        foreach (var (number, peak) in peaks.Index().OrderBy(one => chosen[one.Index] == Assignment.Unpaired))
        {
            bool isNew = chosen[number] == Assignment.Unpaired;
            var free = columns.Where(column => column.LastTime < time);
            var column = isNew ? free.MinBy(one => one.OwnerPower)! : columns[chosen[number]];
            if (isNew)
                column.StartAnew();
            column.Continue(peak, time, memory);
            linked.Put(time, column.Index, number, isNew);
        }
    }

    /// <summary>Peaks come strongest first, so a flicker beside a source cannot take its column.</summary>
    private int[] NearestColumns(Peak[] peaks, int time)
    {
        List<int> chosen = [];
        foreach (var peak in peaks)
        {
            var withinReach = columns.Where(one => !chosen.Contains(one.Index) && one.JumpTo(peak) <= LongestJump);
            chosen.Add(withinReach.MinBy(column => column.JumpTo(peak))?.Index ?? Assignment.Unpaired);
        }

        return [.. chosen];
    }

    private int[] LikeliestColumns(Peak[] peaks, int time)
    {
        double mostPower = columns.Max(column => column.OwnerPower);

        double Cost(int number, int index)
        {
            var column = columns[index];
            double unseen = (time - column.LastTime) / sampleRate;
            double doubt = Math.Sqrt(column.LastVariance + peaks[number].Covariance.Trace);
            double reach = Math.Min(LongestJump + doubt + UnseenSpeed * unseen, LongestUnseenJump);
            double jump = column.JumpTo(peaks[number]) / reach;
            if (!(jump <= 1))
                return double.PositiveInfinity;

            double ofTurn = TurnCost * column.TurnTo(peaks[number]);
            double ofAbsence = Math.Min(UnseenCost * unseen, MostUnseenCost);
            double ofWeakness = FlickerCost * (1 - column.OwnerPower / mostPower);
            return jump * jump + ofTurn + ofAbsence + ofWeakness;
        }

        return Assignment.Cheapest(peaks.Length, columns.Length, Cost, NewTrackCost);
    }

    /// <summary>One column of the table, which one dipole after another owns.</summary>
    private sealed class Column(int index)
    {
        private Point3 last = Point3.Unknown;

        // The owner's moments times themselves, summed with the older ones fading.
        private Matrix3 moments;

        public int Index => index;

        public int LastTime { get; private set; } = -1;

        /// <summary>Of the place where it was last seen, summed over the axes.</summary>
        public double LastVariance { get; private set; }

        /// <summary>Summed over the life of its latest dipole.</summary>
        public double OwnerPower { get; private set; }

        /// <summary>NaN while the column is unused.</summary>
        public double JumpTo(Peak peak) => peak.Position.DistanceTo(last);

        /// <summary>The mean squared sine between a peak's moment and the owner's.</summary>
        public double TurnTo(Peak peak) => 1 - peak.Moment.Unit.Dot(moments * peak.Moment.Unit) / moments.Trace;

        public void Continue(Peak peak, int time, double memory)
        {
            last = peak.Position;
            LastVariance = peak.Covariance.Trace;
            LastTime = time;
            moments = moments * memory + Matrix3.Outer(peak.Moment);
            OwnerPower += peak.Power;
        }

        public void StartAnew()
        {
            moments = default;
            OwnerPower = 0;
        }
    }
}
