using EegGpu.Localization.Filter;
using EegGpu.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Veeramalla's clustering (2021, 4.3.6): k-means of the peaks, with k lowered until a Wilcoxon rank-sum test finds
/// every pair of clusters different. k-means makes any two clusters differ along the line between them, so the test
/// asks for more: that along it they lie further apart than the halves of one cloud would.
/// </summary>
internal static class KMeansClusters
{
    // The test asks whether two clusters lie more than this many metres apart, at this level.
    private const double LeastSeparation = 0.02;
    private const double Significance = 0.01;

    // k-means finds only a local minimum, so the tightest of several runs is taken.
    private const int Restarts = 5;
    private const int MostRounds = 50;

    // These keep the chances, and the weights of a centre, from summing to zero.
    private const double LeastChance = 1e-300;
    private const double LeastPower = 1e-30;

    /// <returns>The clusters' centres, strongest first.</returns>
    public static Point3[] Find(Peak[] peaks, int most, long seed)
    {
        var random = new HostRandom(seed);
        for (int count = Math.Min(most, peaks.Length); count > 0; count--)
        {
            var runs = Enumerable.Range(0, Restarts).Select(_ => Lloyd(peaks, DrawCentres(peaks, count, random)));
            var clusters = runs.MinBy(Spread)!;
            if (clusters.Length == count && AllDiffer(clusters))
                return [.. clusters.OrderByDescending(cluster => cluster.Sum(peak => peak.Power)).Select(Centre)];
        }

        return [];
    }

    /// <summary>
    /// The one-sided p-value that the first sample tends to be larger (Wilcoxon 1945), by the normal approximation.
    /// </summary>
    public static double RankSumTest(double[] larger, double[] smaller)
    {
        double n = larger.Length;
        double m = smaller.Length;
        double rankSum = larger.Concat(smaller).Ranks().Take(larger.Length).Sum();
        double expected = n * (n + m + 1) / 2;
        double deviation = Math.Sqrt(n * m * (n + m + 1) / 12);
        return Normal.CDF(mean: 0, stddev: 1, -(rankSum - expected) / deviation);
    }

    private static bool AllDiffer(Peak[][] clusters)
    {
        for (int first = 0; first < clusters.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                if (!Differ(clusters[first], clusters[second]))
                    return false;
            }
        }

        return true;
    }

    private static bool Differ(Peak[] first, Peak[] second)
    {
        var line = (Centre(first) - Centre(second)).Unit;
        double[] firstMovedCloser = [.. first.Select(peak => peak.Position.Dot(line) - LeastSeparation)];
        double[] secondAlongLine = [.. second.Select(peak => peak.Position.Dot(line))];
        return RankSumTest(firstMovedCloser, secondAlongLine) < Significance;
    }

    /// <summary>
    /// k-means++ (Arthur and Vassilvitskii 2007): each centre is drawn by its power, times its squared distance from
    /// those before it.
    /// </summary>
    private static List<Point3> DrawCentres(Peak[] peaks, int count, HostRandom random)
    {
        List<Point3> centres = [];
        while (centres.Count < count)
        {
            double[] chances = [.. peaks.Select(peak => LeastChance + peak.Power * SquaredGap(peak.Position))];
            centres.Add(peaks[Categorical.Sample(random, chances)].Position);
        }

        return centres;

        double SquaredGap(Point3 place) =>
            centres.Count == 0 ? 1 : centres.Min(centre => Math.Pow(centre.DistanceTo(place), 2));
    }

    /// <summary>
    /// Moves each centre to the mean of its peaks until none moves (Lloyd 1982). One with no peak is lost.
    /// </summary>
    private static Peak[][] Lloyd(Peak[] peaks, List<Point3> centres)
    {
        var clusters = GroupByNearest(peaks, centres);
        for (int round = 0; round < MostRounds; round++)
        {
            List<Point3> moved = [.. clusters.Select(Centre)];
            if (moved.SequenceEqual(centres))
                break;
            centres = moved;
            clusters = GroupByNearest(peaks, centres);
        }

        return clusters;
    }

    private static Peak[][] GroupByNearest(Peak[] peaks, List<Point3> centres) =>
        [.. peaks.GroupBy(peak => centres.MinBy(peak.Position.DistanceTo)).Select(group => group.ToArray())];

    /// <summary>The mean position, weighted by power.</summary>
    private static Point3 Centre(Peak[] cluster)
    {
        Point3 sum = default;
        double total = 0;
        foreach (var peak in cluster)
        {
            double weight = peak.Power + LeastPower;
            sum += peak.Position * weight;
            total += weight;
        }

        return sum / total;
    }

    /// <summary>What k-means lowers: the peaks' squared distances from their centres, weighted by power.</summary>
    private static double Spread(Peak[][] clusters) => clusters.Sum(SpreadWithin);

    private static double SpreadWithin(Peak[] cluster)
    {
        var centre = Centre(cluster);
        return cluster.Sum(peak => peak.Power * Math.Pow(peak.Position.DistanceTo(centre), 2));
    }
}
