namespace EegGpu.Localization;

/// <summary>How well found positions match true ones, under the pairing with the least total distance.</summary>
public sealed class PositionScore
{
    /// <summary>What a missed or extra source costs in OSPA, and the most that a misplaced one does.</summary>
    private const double Cutoff = 0.03;

    /// <summary>Scores up to 16 found positions against any number of true ones, all in metres.</summary>
    public PositionScore(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(found.Count, 16);
        Matches = Pair(found, truth);
        (Point3 True, Point3 Found)[] pairs =
        [
            .. truth
                .Zip(Matches)
                .Where(pair => pair.Second is not null)
                .Select(pair => (pair.First, pair.Second!.Value)),
        ];
        double[] distances = [.. pairs.Select(pair => pair.True.DistanceTo(pair.Found))];
        int most = Math.Max(found.Count, truth.Count);
        Ospa =
            most == 0
                ? 0
                : (distances.Sum(distance => Math.Min(distance, Cutoff)) + Cutoff * (most - pairs.Length)) / most;
        Rmse = Math.Sqrt(distances.Sum(distance => distance * distance) / pairs.Length);
        RelativeAccuracy = 1 - pairs.Sum(pair => pair.True.DistanceTo(pair.Found) / pair.True.Length) / pairs.Length;
    }

    /// <summary>The found position of each true one, or null.</summary>
    public IReadOnlyList<Point3?> Matches { get; }

    /// <summary>Optimal sub-pattern assignment: the mean error in metres, where a missed or extra source costs 30 mm.</summary>
    public double Ospa { get; }

    /// <summary>Of the paired distances, in metres; NaN with no pair.</summary>
    public double Rmse { get; }

    /// <summary>Veeramalla's MSE: the squared error of a coordinate, in square metres.</summary>
    internal double MeanSquareError => Rmse * Rmse / 3;

    /// <summary>Veeramalla's: 1 less the error over the true position's distance from the origin.</summary>
    internal double RelativeAccuracy { get; }

    /// <summary>Dynamic programming over the subsets of the found positions, of which there are at most 16.</summary>
    private static Point3?[] Pair(IReadOnlyList<Point3> found, IReadOnlyList<Point3> truth)
    {
        var best = new Dictionary<int, (double Cost, Point3?[] Matches)> { [0] = (0, []) };
        foreach (var place in truth)
        {
            // Leaving a source unpaired costs more than any pair, and among pairs beyond the cutoff the nearer wins.
            best = best.SelectMany(state =>
                    Enumerable
                        .Range(0, found.Count)
                        .Where(i => (state.Key >> i & 1) == 0)
                        .Select(i =>
                            (
                                Used: state.Key | 1 << i,
                                Cost: Math.Min(place.DistanceTo(found[i]), Cutoff) + 1e-9 * place.DistanceTo(found[i]),
                                Match: (Point3?)found[i]
                            )
                        )
                        .Append((Used: state.Key, Cost: 1, Match: null))
                        .Select(step =>
                            (
                                step.Used,
                                Cost: state.Value.Cost + step.Cost,
                                Matches: (Point3?[])[.. state.Value.Matches, step.Match]
                            )
                        )
                )
                .GroupBy(next => next.Used)
                .ToDictionary(
                    group => group.Key,
                    group => group.Select(next => (next.Cost, next.Matches)).MinBy(next => next.Cost)
                );
        }

        return best.Values.MinBy(state => state.Cost).Matches;
    }
}
