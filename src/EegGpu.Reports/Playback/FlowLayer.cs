using EegGpu.Flow;
using EegGpu.Reports.Subjects;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Playback;

/// <summary>The arrows and tracks that a player draws over its map.</summary>
internal sealed class FlowLayer(FlowResult flow, double[] frameTimes)
{
    private const int ArrowsAcross = 16;

    // An arrow has its full length from this quantile of the components up, which is taken from every seventh.
    private const double LengthQuantile = 0.95;
    private const int SampleStep = 7;

    // A thousandth of the map's radius is less than a pixel.
    private const int PlaceDigits = 3;

    /// <summary>The Flow of data.js. Each arrow is two signed bytes, as shares of the full length.</summary>
    public object Data()
    {
        double[] pairTimes = [.. flow.Times];
        int[] pairs = [.. frameTimes.Select(time => PairAt(pairTimes, time))];
        (int Row, int Column)[] cells = [.. MotionFigures.CellsShown(flow, ArrowsAcross)];
        double[] components = [.. flow.Vectors(pairs).SelectMany(field => ComponentsOf(field, cells))];
        var sampled = components.Where((value, i) => value != 0 && i % SampleStep == 0).Select(Math.Abs);
        double fullLength = sampled.DefaultIfEmpty(1).QuantileCustom(LengthQuantile, QuantileDefinition.R7);
        var borders = flow.Borders;
        return new
        {
            places = cells.Select(cell => Player.Pair(flow.CellCentre(cell.Row, cell.Column))),
            vectors = Player.Pack<sbyte>([.. components.Chunk(2).SelectMany(vector => ToBytes(vector, fullLength))]),
            borders = new[] { borders.Frontal, borders.Central, borders.Occipital, borders.Temporal },
            tracks = Tracks([.. pairs]),
        };
    }

    /// <summary>The last pair that starts at or before a time.</summary>
    private static int PairAt(double[] pairTimes, double time)
    {
        int found = Array.BinarySearch(pairTimes, time);
        return found >= 0 ? found : Math.Max(0, ~found - 1);
    }

    private static IEnumerable<double> ComponentsOf(NdArray<float> field, (int Row, int Column)[] cells) =>
        cells.SelectMany(cell => field.Row(cell.Row, cell.Column)).Select(component => (double)component);

    private static IEnumerable<sbyte> ToBytes(double[] vector, double fullLength)
    {
        double scale = Math.Max(fullLength, double.Hypot(vector[0], vector[1]));
        return vector.Select(component => (sbyte)(sbyte.MaxValue * component / scale));
    }

    /// <summary>[track][point][time, x and y], at the pairs that are shown.</summary>
    private double[][][] Tracks(HashSet<int> shown)
    {
        double[] Describe(TrackPoint point) =>
            [flow.Times[point.Pair], Math.Round(point.Medoid.X, PlaceDigits), Math.Round(point.Medoid.Y, PlaceDigits)];
        double[][] Shown(Track track) => [.. track.Points.Where(point => shown.Contains(point.Pair)).Select(Describe)];
        return [.. flow.Tracks.Select(Shown).Where(points => points.Length > 0)];
    }
}
