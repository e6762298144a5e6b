using EegGpu.Localization.Filter;

namespace EegGpu.Localization.Sources;

/// <summary>
/// The filter's own estimate of the sources: the modes of all samples' peaks, weighted by signal power.
/// </summary>
internal static class PeakClusters
{
    // In metres: the standard deviation of the mean shift's Gaussian, and how far a mode claims the peaks around it.
    private const double Bandwidth = 0.0045;
    private const double Reach = 0.02;

    // Beyond this many bandwidths the Gaussian is taken as zero.
    private const double Cutoff = 4;

    // Binning bounds the work on a long recording by the size of the head. The bins span two metres a side.
    private const double BinSize = 0.002;
    private const int BinsPerSide = 1024;

    // A mode is the highest end of this many climbs, from the heaviest bins. Each ends at a step of under 0.02 mm.
    private const int Climbs = 8;
    private const int MostRounds = 50;
    private const double Settled = 2e-5;

    // Modes are not found strictly by weight, so a few more are sought than are kept.
    private const int SpareModes = 2;

    // A source is more than a flicker of the filter: it has this share of the first one's weight.
    private const double LeastShare = 0.2;

    /// <returns>Positions, strongest first.</returns>
    public static Point3[] Find(IEnumerable<FilterSample> samples, LocalizationOptions options)
    {
        int most = options.MaxDipoles;
        if (options.Clustering == Clustering.KMeans)
            return KMeansClusters.Find([.. samples.SelectMany(sample => sample.Peaks)], most, options.Seed);

        var modes = Modes(samples.SelectMany(Weigh), most + SpareModes);
        if (modes.Count == 0)
            return [];
        double leastWeight = LeastShare * modes.Max(mode => mode.Weight);
        var kept = modes.Where(mode => mode.Weight >= leastWeight).OrderByDescending(mode => mode.Weight).Take(most);
        return [.. kept.OrderByDescending(mode => mode.Power).Select(mode => mode.Position)];
    }

    /// <summary>
    /// A peak is best placed when it is strong, and when it dominates its sample. Only a root of its power counts,
    /// or a weak source would vanish beside a strong one.
    /// </summary>
    private static IEnumerable<Mass> Weigh(FilterSample sample)
    {
        double total = sample.Peaks.Sum(peak => peak.Power);
        foreach (var peak in sample.Peaks.Where(peak => peak.Power > 0))
        {
            double weight = Math.Sqrt(Math.Sqrt(peak.Power) * peak.Power / total);
            yield return new Mass(peak.Position, weight, peak.Power);
        }
    }

    /// <summary>Takes out one mode after another, each with the power of the peaks that it claims.</summary>
    private static List<Mass> Modes(IEnumerable<Mass> peaks, int most)
    {
        List<Mass> left = [.. peaks.GroupBy(peak => Bin(peak.Position)).Select(Merge)];
        List<Mass> modes = [];
        while (left.Count > 0 && modes.Count < most)
        {
            var starts = left.OrderByDescending(bin => bin.Weight).Take(Climbs);
            var mode = starts.Select(start => Climb(left, start.Position)).MaxBy(top => top.Weight)!;
            modes.Add(mode with { Power = left.Where(IsClaimed).Sum(bin => bin.Power) });
            left.RemoveAll(IsClaimed);

            bool IsClaimed(Mass bin) => bin.Position.DistanceTo(mode.Position) <= Reach;
        }

        return modes;
    }

    /// <summary>Mean shift (Fukunaga and Hostetler 1975). The result's weight is the density at the top.</summary>
    private static Mass Climb(List<Mass> bins, Point3 start)
    {
        var here = new Mass(start, Weight: 0);
        for (int round = 0; round < MostRounds; round++)
        {
            var from = here.Position;
            here = LocalMean(bins, from);
            if (here.Position.DistanceTo(from) < Settled)
                break;
        }

        return here;
    }

    private static Mass LocalMean(List<Mass> bins, Point3 centre)
    {
        Point3 sum = default;
        double total = 0;
        foreach (var bin in bins)
        {
            var offset = bin.Position - centre;
            double square = offset.Dot(offset) / (Bandwidth * Bandwidth);
            double pull = square < Cutoff * Cutoff ? bin.Weight * Math.Exp(-square / 2) : 0;
            sum += bin.Position * pull;
            total += pull;
        }

        return new Mass(sum / total, total);
    }

    private static long Bin(Point3 place)
    {
        long x = (long)Math.Floor(place.X / BinSize);
        long y = (long)Math.Floor(place.Y / BinSize);
        long z = (long)Math.Floor(place.Z / BinSize);
        return x + BinsPerSide * (y + BinsPerSide * z);
    }

    private static Mass Merge(IEnumerable<Mass> masses)
    {
        Point3 sum = default;
        double weight = 0;
        double power = 0;
        foreach (var mass in masses)
        {
            sum += mass.Position * mass.Weight;
            weight += mass.Weight;
            power += mass.Power;
        }

        return new Mass(sum / weight, weight, power);
    }

    /// <summary>A peak, a bin of peaks or a mode. Its weight places the sources, and its power orders them.</summary>
    private sealed record Mass(Point3 Position, double Weight, double Power = 0);
}
