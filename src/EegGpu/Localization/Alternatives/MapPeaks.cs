using EegGpu.Localization.Sources;
using EegGpu.Numerics;

namespace EegGpu.Localization.Alternatives;

/// <summary>Takes a map's highest peaks as sources, with waveforms fitted there.</summary>
internal static class MapPeaks
{
    // A peak is the highest of this many nearest points: a cube of three a side, on a regular grid.
    private const int Neighbours = 27;

    // It has this share of the map's top, and lies this many metres from every higher one. Both are choices.
    private const double LeastShare = 0.5;
    private const double LeastSeparation = 0.025;

    public static Solution Describe(InverseProblem problem, SourceMap map, LocalizationOptions options)
    {
        var peaks = Find(map, DipoleFit.MostDipoles(problem.Whitener.Rank, options.MaxDipoles));
        var fit = new DipoleFit(problem, SignalComponents.Of(problem), [.. peaks]);

        // The positions were not fitted, so they have no uncertainty.
        var unknown = Matrix.Build.Dense(3, 3, double.NaN);
        PlacedDipole Placed(Point3 peak, int i) =>
            new(peak, SourceDescription.Axes(fit.Moments(i)), unknown, double.NaN);
        var description = new SourceDescription(problem, [.. peaks.Select(Placed)]);
        Source[] highestFirst = [.. description.Sources.OrderBy(source => peaks.IndexOf(source.Position))];
        return new Solution(highestFirst, description.Fitted, description.VarianceExplained) { Map = map };
    }

    /// <returns>Positions, highest first.</returns>
    public static List<Point3> Find(SourceMap map, int most)
    {
        Point3[] points = map.Points;
        double[] values = map.Values;
        double least = LeastShare * values.Max();
        var candidates = Enumerable.Range(0, points.Length).Where(point => values[point] >= least);

        var index = new PointIndex(points);
        var nearest = new int[Math.Min(Neighbours, points.Length)];
        List<Point3> peaks = [];
        foreach (int point in candidates.OrderByDescending(point => values[point]))
        {
            if (peaks.Count == most)
                break;
            index.Find(points[point], nearest);
            bool isLocalTop = nearest.All(other => values[other] <= values[point]);
            bool isApart = peaks.All(peak => peak.DistanceTo(points[point]) >= LeastSeparation);
            if (isLocalTop && isApart)
                peaks.Add(points[point]);
        }

        return peaks;
    }
}
