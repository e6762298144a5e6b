using EegGpu.Localization.Filter;
using EegGpu.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Veeramalla's clustering (2021, 4.3.6): k-means of the peaks, with k lowered until a Wilcoxon rank-sum test finds every
/// pair of clusters different. k-means makes any two clusters differ along the line between them, so the test asks
/// for more: that along it they lie further apart than the halves of one cloud would.
/// </summary>
internal static class KMeansClusters
{
    private const double LeastSeparation = 0.02,
        Significance = 0.01;
    private const int Restarts = 5;

    public static Point3[] Find(Peak[] peaks, int most, long seed)
    {
        var random = new HostRandom(seed);
        for (int k = Math.Min(most, peaks.Length); k > 0; k--)
        {
            var clusters = Enumerable.Range(0, Restarts).Select(_ => Lloyd(peaks, k, random)).MinBy(Spread)!;
            if (
                clusters.Length == k
                && clusters
                    .SelectMany((first, i) => clusters.Take(i).Select(second => Differ(first, second)))
                    .All(differ => differ)
            )
                return [.. clusters.OrderByDescending(cluster => cluster.Sum(peak => peak.Power)).Select(Centre)];
        }

        return [];
    }

    /// <summary>The one-sided p-value that the first sample tends to be larger, by the normal approximation.</summary>
    public static double RankSumTest(double[] larger, double[] smaller)
    {
        double n = larger.Length,
            m = smaller.Length;
        double rankSum = larger.Concat(smaller).Ranks().Take(larger.Length).Sum();
        return Normal.CDF(0, 1, -(rankSum - n * (n + m + 1) / 2) / Math.Sqrt(n * m * (n + m + 1) / 12));
    }

    private static bool Differ(Peak[] first, Peak[] second)
    {
        var line = (Centre(first) - Centre(second)).Unit;
        return RankSumTest(
                [.. first.Select(peak => peak.Position.Dot(line) - LeastSeparation)],
                [.. second.Select(peak => peak.Position.Dot(line))]
            ) < Significance;
    }

    private static Peak[][] Lloyd(Peak[] peaks, int k, HostRandom random)
    {
        // k-means++: each further centre is drawn by its squared distance from the others.
        List<Point3> centres = [];
        while (centres.Count < k)
        {
            double[] chances =
            [
                .. peaks.Select(peak =>
                    1e-300
                    + peak.Power
                        * centres
                            .Select(centre => Math.Pow(centre.DistanceTo(peak.Position), 2))
                            .DefaultIfEmpty(1)
                            .Min()
                ),
            ];
            centres.Add(peaks[Categorical.Sample(random, chances)].Position);
        }

        for (int round = 0; ; round++)
        {
            Peak[][] clusters =
            [
                .. peaks.GroupBy(peak => centres.MinBy(peak.Position.DistanceTo)).Select(group => group.ToArray()),
            ];
            List<Point3> moved = [.. clusters.Select(Centre)];
            if (round == 50 || moved.SequenceEqual(centres))
                return clusters;
            centres = moved;
        }
    }

    private static Point3 Centre(Peak[] cluster) =>
        cluster.Aggregate(default(Point3), (sum, peak) => sum + peak.Position * (peak.Power + 1e-30))
        / cluster.Sum(peak => peak.Power + 1e-30);

    private static double Spread(Peak[][] clusters) =>
        clusters
            .Zip(clusters.Select(Centre), (cluster, centre) =>
                cluster.Sum(peak => peak.Power * Math.Pow(peak.Position.DistanceTo(centre), 2))
            )
            .Sum();
}
