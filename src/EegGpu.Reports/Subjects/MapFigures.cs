using EegGpu.Maps;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>Scalp maps: the response that they show, and what compressed sensing makes of it.</summary>
internal static class MapFigures
{
    private const int Height = 168;
    private const float MapSide = 128;
    private const float MapsTop = 30;

    public static void Add(MapResult result, Section section)
    {
        section.AddResponse();
        if (result.Errors() is not { Count: > 0 } errors)
            return;

        section.Figures.Add(Recovery(result, errors));
        const string Caption = "The recovered map's error in each frame, as a share of the full map.";
        section.Figures.Add(new Figure("sparse-error", Caption, plot => DrawErrors(plot, result, errors), Height: 220));
    }

    /// <summary>The frame whose values differ most between the electrodes.</summary>
    private static int StrongestFrame(ScalpSeries scalp)
    {
        double Spread(int frame) => ArrayStatistics.PopulationVariance(scalp.Values.Row(frame));
        return Enumerable.Range(0, scalp.Times.Count).MaxBy(Spread);
    }

    private static Figure Recovery(MapResult result, IReadOnlyList<double> errors)
    {
        int frame = StrongestFrame(result.Scalp);
        var picture = new ScalpPicture(result.Scalp.Electrodes);
        double[] microvolts = [.. result.Scalp.Values.Row(frame).Select(volts => 1e6 * volts)];
        var full = picture.Map(microvolts);
        var recovered = Resized(result.Frames().ElementAt(frame));
        var error = Draws.Grid(ScalpPicture.Size, ScalpPicture.Size, (row, column) =>
            recovered[row, column] - full[row, column]
        );

        string caption =
            $"Compressed sensing at {Phrases.Time(result.Scalp.Times[frame])}, against "
            + $"{ScalpReference.Of([microvolts])}. From {Phrases.Percent(result.Options.Fraction)} of the pixels, "
            + $"the error is {Phrases.Percent(errors[frame], "F2")} of the map. It has a scale of its own.";
        return new Figure("sparse", caption, Panels(picture, full, recovered, error), Height: Height);
    }

    private static IEnumerable<Panel> Panels(ScalpPicture picture, double[,] full, double[,] sparse, double[,] error)
    {
        double range = ScalpPicture.RangeOf(full, sparse);
        double errorRange = ScalpPicture.RangeOf(error);
        static Area MapAt(float left) => new(left, MapsTop, MapSide, MapSide);
        static Area BarBeside(Area map) => new(map.Right + 2, map.Top + 8, 10, map.Height - 14);
        Area[] areas = [MapAt(0), MapAt(MapSide), MapAt(322)];

        yield return new Panel(areas[0], plot => picture.Draw(plot, full, range));
        yield return new Panel(areas[1], plot => picture.Draw(plot, sparse, range));
        yield return ScalpPicture.ColourBar(BarBeside(areas[1]), range, "µV");
        yield return new Panel(areas[2], plot =>
        {
            ScalpPicture.Fill(plot, error, errorRange);
            plot.Head();
        });
        yield return ScalpPicture.ColourBar(BarBeside(areas[2]), errorRange, "µV");
        yield return Panel.Overlay(Figure.HalfWidth, Height, plot =>
        {
            foreach (var (area, title) in areas.Zip(["Full", "Recovered", "Error"]))
                plot.Write(title, area.Middle, MapsTop / 2, size: 13);
        });
    }

    /// <summary>A stored frame in microvolts, interpolated at the pixels of a figure's map.</summary>
    private static double[,] Resized(NdArray<float> frame)
    {
        int size = frame.Shape[0];
        (int Before, double Share) Between(int index)
        {
            double place = (index + 0.5) * size / ScalpPicture.Size - 0.5;
            int before = Math.Clamp((int)place, 0, size - 2);
            return (before, place - before);
        }

        return Draws.Grid(ScalpPicture.Size, ScalpPicture.Size, (row, column) =>
        {
            var (above, down) = Between(row);
            var (left, across) = Between(column);
            double AlongRow(int line) => double.Lerp(frame[line, left], frame[line, left + 1], across);
            return 1e6 * double.Lerp(AlongRow(above), AlongRow(above + 1), down);
        });
    }

    private static void DrawErrors(Plot plot, MapResult result, IReadOnlyList<double> errors)
    {
        plot.Curve(result.Scalp.Times, errors.Select(share => 100 * share));
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsY(0, plot.Axes.Left.Max);
        plot.Labels("Time (s)", "Error (%)");
    }
}
