using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// Reduces draws of dipole sets to the probability of each count, and to the sources of the likeliest count. Dipoles
/// have no names, so each draw's are matched to the sources by distance, and the sources move to their matches.
/// </summary>
internal sealed class PosteriorSummary
{
    // A dipole further than this from a source, in metres, is another source.
    private const double Reach = 0.04;

    // No real head model tells closer dipoles apart. They are one source, which turns.
    private const double OneSource = 0.015;

    // Beyond this a dipole pulls no harder, so that a source settles on one mode and not between two.
    private const double FullPull = 0.015;

    // The sources start from the most central of this many draws, as judged by so many others.
    private const int Starts = 12;
    private const int Judges = 100;

    // They have settled when none moves by this many metres.
    private const double Settled = 1e-4;
    private const int MostRounds = 30;

    // More draws than this move a position by far less than its uncertainty.
    private const int MostDraws = 200_000;

    private readonly Point3[] grid;
    private readonly SetDraw[] draws;
    private readonly bool isAtCap;

    public PosteriorSummary(IReadOnlyList<SetDraw> sets, Point3[] grid, int slots)
    {
        this.grid = grid;
        double total = sets.Sum(draw => draw.Weight);
        isAtCap = sets.Where(draw => draw.Dipoles.Length == slots).Sum(draw => draw.Weight) > total / 2;
        SetDraw[] all = [.. sets.Select(JoinClose)];
        CountProbabilities = new double[slots + 1];
        foreach (var draw in all)
            CountProbabilities[draw.Dipoles.Length] += draw.Weight / total;

        draws = Spread(all, MostDraws);
    }

    /// <summary>[count], from none up to the most dipoles.</summary>
    public double[] CountProbabilities { get; }

    public PosteriorEstimate Estimate()
    {
        int count = CountProbabilities.ArgMax();
        var judges = Spread(draws, Judges);
        var starts = Spread([.. draws.Where(draw => draw.Dipoles.Length == count)], Starts).Select(PositionsOf);
        Point3[] central = starts.MinBy(start => judges.Sum(judge => Mismatch(start, judge)))!;
        return new PosteriorEstimate(CountProbabilities, SourcesNear(central), isAtCap);
    }

    /// <summary>A source for each start, moved until it is central among the dipoles that it matches.</summary>
    public PosteriorSource[] SourcesNear(Point3[] starts)
    {
        Point3[] centres = starts;
        var matches = Matches(centres);
        for (int round = 0; round < MostRounds; round++)
        {
            Point3[] moved = [.. matches.Zip(centres, Centre)];
            bool hasSettled = moved.Zip(centres).All(pair => pair.First.DistanceTo(pair.Second) < Settled);
            centres = moved;
            if (hasSettled)
                break;
            matches = Matches(centres);
        }

        return [.. matches.Zip(centres, Describe)];
    }

    private static SetDraw[] Spread(SetDraw[] all, int most)
    {
        int every = Layout.Pieces(all.Length, most);
        return [.. all.Where((_, i) => i % every == 0)];
    }

    /// <summary>Slots are in no order, so the place that is kept is either one's with equal chance.</summary>
    private SetDraw JoinClose(SetDraw draw)
    {
        List<DrawnDipole> joined = [];
        foreach (var dipole in draw.Dipoles)
        {
            int close = joined.FindIndex(other => grid[other.Point].DistanceTo(grid[dipole.Point]) < OneSource);
            if (close < 0)
                joined.Add(dipole);
            else
                joined[close] = joined[close] with { Turns = true };
        }

        return joined.Count == draw.Dipoles.Length ? draw : draw with { Dipoles = [.. joined] };
    }

    private Point3[] PositionsOf(SetDraw draw) => [.. draw.Dipoles.Select(dipole => grid[dipole.Point])];

    /// <summary>
    /// The distances of the centres from their matches, where one without a match counts as the reach.
    /// </summary>
    private double Mismatch(Point3[] centres, SetDraw draw) =>
        Pair(centres, draw)
            .Select(
                (dipole, source) => dipole < 0 ? Reach : centres[source].DistanceTo(grid[draw.Dipoles[dipole].Point])
            )
            .Sum();

    /// <summary>Each centre's dipole, or -1. The closest pair is joined first.</summary>
    private int[] Pair(Point3[] centres, SetDraw draw)
    {
        var paired = new int[centres.Length];
        Array.Fill(paired, -1);
        while (ClosestFreePair(centres, draw, paired) is var (source, dipole))
            paired[source] = dipole;
        return paired;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (int Source, int Dipole)? ClosestFreePair(Point3[] centres, SetDraw draw, int[] paired)
    {
        (int, int)? closest = null;
        double least = Reach;
        for (int source = 0; source < centres.Length; source++)
        {
            for (int dipole = 0; dipole < draw.Dipoles.Length && paired[source] < 0; dipole++)
            {
                double distance = centres[source].DistanceTo(grid[draw.Dipoles[dipole].Point]);
                if (distance < least && !paired.Contains(dipole))
                {
                    least = distance;
                    closest = (source, dipole);
                }
            }
        }

        return closest;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private List<Match>[] Matches(Point3[] centres)
    {
        List<Match>[] matches = [.. centres.Select(_ => new List<Match>())];
        foreach (var draw in draws)
        {
            int[] paired = Pair(centres, draw);
            for (int source = 0; source < centres.Length; source++)
            {
                if (paired[source] >= 0)
                    matches[source].Add(new Match(draw.Dipoles[paired[source]], draw.Weight));
            }
        }

        return matches;
    }

    private Point3 Centre(List<Match> matched, Point3 from)
    {
        Point3 sum = default;
        double total = 0;
        foreach (var (dipole, weight) in matched)
        {
            double pull = weight * FullPull / Math.Max(FullPull, from.DistanceTo(grid[dipole.Point]));
            sum += grid[dipole.Point] * pull;
            total += pull;
        }

        return total > 0 ? sum / total : from;
    }

    private PosteriorSource Describe(List<Match> matched, Point3 centre)
    {
        var places = Dense.Zeros(3, 3);
        var directions = Dense.Zeros(3, 3);
        double total = matched.Sum(match => match.Weight);
        double turning = 0;
        foreach (var (dipole, weight) in matched)
        {
            AddSquare(places, grid[dipole.Point] - centre, weight / total);
            if (dipole.Turns)
                turning += weight / total;
            else
                AddSquare(directions, dipole.Orientation, weight);
        }

        var byPoint = matched.AggregateBy(match => match.Dipole.Point, 0.0, (sum, match) => sum + match.Weight / total);
        var axes = turning > 0.5 ? null : directions.Eigen().Vectors.ColumnRange(0, 1);
        return new PosteriorSource(centre, places, axes, total / draws.Sum(draw => draw.Weight))
        {
            OnGrid = [.. byPoint.Select(point => (grid[point.Key], point.Value))],
        };
    }

    private static void AddSquare(Matrix sum, Point3 vector, double weight)
    {
        double[] entries = sum.AsColumnMajorArray();
        for (int entry = 0; entry < entries.Length; entry++)
            entries[entry] += weight * vector[entry / 3] * vector[entry % 3];
    }

    private readonly record struct Match(DrawnDipole Dipole, double Weight);
}
