using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>How well found positions match true ones, under the pairing with the least total distance.</summary>
public sealed class PositionScore
{
    /// <summary>What a missed or extra source costs in OSPA, and the most that a misplaced one does.</summary>
    private const double Cutoff = 0.03;

    // Leaving a source unpaired costs more than any pair, and among pairs beyond the cutoff the nearer wins.
    private const double UnpairedCost = 1;
    private const double TieBreak = 1e-9;

    /// <summary>Scores found positions against true ones, all in metres.</summary>
    public PositionScore(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        Matches = Pair(found, truth);

        List<double> distances = [];
        List<double> relativeErrors = [];
        for (int i = 0; i < truth.Count; i++)
        {
            if (Matches[i] is not { } match)
                continue;
            double distance = truth[i].DistanceTo(match);
            distances.Add(distance);
            relativeErrors.Add(distance / truth[i].Length);
        }

        int pairs = distances.Count;
        int sources = Math.Max(found.Count, truth.Count);
        double cost = distances.Sum(distance => Math.Min(distance, Cutoff)) + Cutoff * (sources - pairs);
        Ospa = sources == 0 ? 0 : cost / sources;
        Rmse = Math.Sqrt(distances.Sum(distance => distance * distance) / pairs);
        RelativeAccuracy = 1 - relativeErrors.Sum() / pairs;
    }

    /// <summary>The found position of each true one, or null.</summary>
    public IReadOnlyList<Point3?> Matches { get; }

    /// <summary>
    /// Optimal sub-pattern assignment (Schuhmacher, Vo and Vo 2008): the mean error in metres, where a missed or extra
    /// source costs 30 mm.
    /// </summary>
    public double Ospa { get; }

    /// <summary>Of the paired distances, in metres; NaN with no pair.</summary>
    public double Rmse { get; }

    /// <summary>Veeramalla's MSE: the squared error of a coordinate, in square metres.</summary>
    internal double MeanSquareError => Rmse * Rmse / 3;

    /// <summary>Veeramalla's: 1 less the error over the true position's distance from the origin.</summary>
    internal double RelativeAccuracy { get; }

    private static Point3?[] Pair(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        double Cost(int row, int column)
        {
            double distance = truth[row].DistanceTo(found[column]);
            return Math.Min(distance, Cutoff) + TieBreak * distance;
        }

        int[] columns = Assignment.Cheapest(truth.Count, found.Count, Cost, UnpairedCost);
        return [.. columns.Select(column => column == Assignment.Unpaired ? (Point3?)null : found[column])];
    }
}
