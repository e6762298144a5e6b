using EegGpu.Maps;
using EegGpu.Recordings;

namespace EegGpu.Reports.Subjects;

/// <summary>Small biharmonic maps for figures, with contours and electrodes.</summary>
internal sealed class ScalpPicture(IReadOnlyList<PlanePoint> electrodes)
{
    /// <summary>The side of a map, in its own pixels.</summary>
    public const int Size = 96;

    // From one end of the colour scale to the other.
    private const int MostContours = 12;

    // Dots of the usual size would hide the map of a cap with more electrodes than this.
    private const int MostRoomy = 100;

    // In map radii: far enough inside the edge that the pixel there has a value.
    private const double InsideEdge = 1 - 2.0 / Size;

    private readonly BiharmonicSpline spline = new(electrodes, Size);

    /// <summary>
    /// The rows of the channels with a position of their own, and their map; null if too few have one.
    /// </summary>
    public static (int[] Rows, ScalpPlane? Plane) Place(IReadOnlyList<Channel> channels)
    {
        var known = Enumerable.Range(0, channels.Count).Where(row => channels[row].Position is not null);
        int[] rows = [.. known.DistinctBy(row => channels[row].Position)];
        return rows.Length < ScalpPlane.LeastElectrodes
            ? ([], null)
            : (rows, new ScalpPlane([.. rows.Select(row => channels[row])]));
    }

    /// <summary>The end of a colour scale that holds all of some maps. It is above zero.</summary>
    public static double RangeOf(params IEnumerable<double[,]> maps) =>
        maps.SelectMany(map => map.Cast<double>()).Where(double.IsFinite).Select(Math.Abs).Append(Draws.Sliver).Max();

    /// <summary>The values from one contour to the next.</summary>
    public static double ContourStep(double range) => Ticks.RoundStep(2 * range / MostContours);

    public static Panel ColourBar(Area area, double range, string unit) =>
        Panel.ColourBar(area, Draws.Signed, -range, range, unit);

    /// <summary>[row, column] from a value for each electrode, with NaN off the scalp.</summary>
    public double[,] Map(IEnumerable<double> values) => spline.Draw([.. values]);

    /// <summary>Colours, contours and electrodes, in the outline of a head.</summary>
    public void Draw(Plot plot, double[,] map, double range)
    {
        Fill(plot, map, range);
        double step = ContourStep(range);
        int levels = (int)(range / step);
        foreach (int level in Enumerable.Range(-levels, 2 * levels + 1))
        {
            float width = level == 0 ? 0.9f : 0.45f;
            plot.Add.Plottable(Sketch.Lines([.. Contours.At(map, level * step)], Draws.Ink, width));
        }

        var dots = electrodes.Select(place => new CoordinateLine(place.X, place.Y, place.X + Draws.Sliver, place.Y));
        plot.Add.Plottable(Sketch.Lines(dots, Draws.Ink, width: electrodes.Count > MostRoomy ? 1.1f : 1.8f));
        plot.Head();
    }

    /// <summary>The colours alone.</summary>
    public static void Fill(Plot plot, double[,] map, double range)
    {
        Color ColourAt(int row, int column) => Draws.SignedColour(Extended(map, row, column) / range);
        plot.Add.Plottable(Sketch.Disc(Size, ColourAt));
    }

    /// <summary>A pixel off the scalp takes the value at the edge, so that smoothing leaves no pale rim.</summary>
    private static double Extended(double[,] map, int row, int column)
    {
        if (double.IsFinite(map[row, column]))
            return map[row, column];
        const double Middle = (Size - 1) / 2.0;
        double inward = InsideEdge * Middle / (double.Hypot(row - Middle, column - Middle) + Draws.Sliver);
        int Nearest(int index) => (int)Math.Round(Middle + (index - Middle) * Math.Min(1, inward));
        return map[Nearest(row), Nearest(column)];
    }
}
