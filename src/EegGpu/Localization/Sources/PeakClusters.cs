using EegGpu.Localization.Filter;

namespace EegGpu.Localization.Sources;

/// <summary>The filter's own estimate of the sources: the modes of all samples' peaks, weighted by signal power.</summary>
internal static class PeakClusters
{
    private const double Bandwidth = 0.0045,
        Reach = 0.02,
        CellSize = 0.002;

    // A source is more than a flicker of the filter: it has this share of the first one's weight.
    private const double LeastShare = 0.2;

    /// <returns>Positions, strongest first.</returns>
    public static Point3[] Find(IEnumerable<FilterSample> samples, LocalizationOptions options) =>
        options.Clustering == Clustering.KMeans
            ? KMeansClusters.Find([.. samples.SelectMany(sample => sample.Peaks)], options.MaxDipoles, options.Seed)
            : MeanShift(samples.SelectMany(Weigh), options.MaxDipoles);

    /// <summary>
    /// A peak is best placed when it is strong, and when it dominates its sample. Only a root of its power counts,
    /// or a weak source would vanish beside a strong one.
    /// </summary>
    private static IEnumerable<Mass> Weigh(FilterSample sample)
    {
        double total = sample.Peaks.Sum(peak => peak.Power);
        return sample
            .Peaks.Where(peak => peak.Power > 0)
            .Select(peak => new Mass(peak.Position, Math.Sqrt(Math.Sqrt(peak.Power) * peak.Power / total), peak.Power));
    }

    private static Point3[] MeanShift(IEnumerable<Mass> peaks, int most)
    {
        // Binning bounds the work on a long recording by the size of the head.
        List<Mass> left = [.. peaks.GroupBy(peak => Bin(peak.Position)).Select(Centre)];
        var modes = new List<Mass>();
        while (left.Count > 0 && modes.Count < most + 2)
        {
            var mode = left.OrderByDescending(cell => cell.Weight)
                .Take(8)
                .Select(seed => Climb(left, seed.Position))
                .MaxBy(top => top.Weight)!;
            modes.Add(
                mode with
                {
                    Power = left.Where(cell => cell.Position.DistanceTo(mode.Position) <= Reach)
                        .Sum(cell => cell.Power),
                }
            );
            left.RemoveAll(cell => cell.Position.DistanceTo(mode.Position) <= Reach);
        }

        return
        [
            .. modes
                .Where(mode => mode.Weight >= LeastShare * modes.Max(other => other.Weight))
                .OrderByDescending(mode => mode.Weight)
                .Take(most)
                .OrderByDescending(mode => mode.Power)
                .Select(mode => mode.Position),
        ];
    }

    private static Mass Climb(List<Mass> cells, Point3 start)
    {
        var here = new Mass(start, 0);
        for (int round = 0; round < 50; round++)
        {
            Point3 sum = default,
                from = here.Position;
            double total = 0;
            foreach (var (position, weight, _) in cells)
            {
                double square = (position - from).Dot(position - from) / (Bandwidth * Bandwidth),
                    pull = square < 16 ? weight * Math.Exp(-square / 2) : 0;
                (sum, total) = (sum + position * pull, total + pull);
            }

            here = new Mass(sum / total, total);
            if (here.Position.DistanceTo(from) < 2e-5)
                break;
        }

        return here;
    }

    private static long Bin(Point3 place) =>
        (long)Math.Floor(place.X / CellSize)
        + 1024 * ((long)Math.Floor(place.Y / CellSize) + 1024 * (long)Math.Floor(place.Z / CellSize));

    private static Mass Centre(IEnumerable<Mass> masses)
    {
        var sum = masses.Aggregate(new Mass(default, 0), (total, mass) =>
            new Mass(total.Position + mass.Position * mass.Weight, total.Weight + mass.Weight, total.Power + mass.Power)
        );
        return sum with { Position = sum.Position / sum.Weight };
    }

    private sealed record Mass(Point3 Position, double Weight, double Power = 0);
}
