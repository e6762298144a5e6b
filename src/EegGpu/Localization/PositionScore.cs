namespace EegGpu.Localization;

/// <summary>How well found positions match true ones, under the pairing with the least total distance.</summary>
public sealed class PositionScore
{
    /// <summary>What a missed or extra source costs in OSPA, and the most that a misplaced one does.</summary>
    private const double Cutoff = 0.03;

    // The pairing visits every subset of the found positions.
    private const int MostFound = 16;

    // Leaving a source unpaired costs more than any pair, and among pairs beyond the cutoff the nearer wins.
    private const double UnpairedCost = 1;
    private const double TieBreak = 1e-9;

    /// <summary>Scores up to 16 found positions against any number of true ones, all in metres.</summary>
    public PositionScore(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(found.Count, MostFound);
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

    /// <summary>Dynamic programming over the subsets of the found positions, one true position at a time.</summary>
    private static Point3?[] Pair(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        // The cheapest pairing so far for each set of found positions that it uses, with a bit for each.
        var cheapest = new Dictionary<int, Pairing> { [0] = new(Cost: 0, Matches: []) };
        foreach (var place in truth)
            cheapest = Extend(cheapest, place, found);
        return cheapest.Values.MinBy(pairing => pairing.Cost)!.Matches;
    }

    /// <summary>Gives one more true position each found one that is free, or none.</summary>
    private static Dictionary<int, Pairing> Extend(
        Dictionary<int, Pairing> cheapest,
        Point3 place,
        IReadOnlyList<Point3> found
    )
    {
        Dictionary<int, Pairing> extended = [];
        foreach (var (used, pairing) in cheapest)
        {
            for (int i = 0; i < found.Count; i++)
            {
                int bit = 1 << i;
                if ((used & bit) != 0)
                    continue;
                double distance = place.DistanceTo(found[i]);
                Offer(used | bit, pairing.With(found[i], Math.Min(distance, Cutoff) + TieBreak * distance));
            }

            Offer(used, pairing.With(match: null, UnpairedCost));
        }

        return extended;

        void Offer(int used, Pairing pairing)
        {
            if (!extended.TryGetValue(used, out var rival) || pairing.Cost.CompareTo(rival.Cost) < 0)
                extended[used] = pairing;
        }
    }

    /// <summary>The matches of the first true positions, and their total cost.</summary>
    private sealed record Pairing(double Cost, Point3?[] Matches)
    {
        public Pairing With(Point3? match, double cost) => new(Cost + cost, [.. Matches, match]);
    }
}
