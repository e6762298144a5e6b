using MathNet.Numerics.LinearAlgebra;
using ScottPlot.Plottables;

namespace EegGpu.Reports;

/// <summary>The marks that figures share.</summary>
internal static class Draws
{
    /// <summary>Added to the end of an axis, so that one of a single sample still has a length.</summary>
    public const double Sliver = 1e-9;

    /// <summary>Okabe and Ito's colours, which stay distinct in colour blindness, and then three more.</summary>
    public static readonly IPalette Palette = ScottPlot.Palette.FromColors([
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#222222",
        "#882255",
        "#999933",
        "#888888",
    ]);

    /// <summary>Brewer's blue to red, without its two darkest ends, on which no contour or arrow would show.</summary>
    public static readonly IColormap Signed = new ScottPlot.Colormaps.CustomInterpolated([
        .. "#2166AC #4393C3 #92C5DE #D1E5F0 #F7F7F7 #FDDBC7 #F4A582 #D6604D #B2182B".Split(' ').Select(Color.FromHex),
    ]);

    public static readonly Color Ink = Color.FromHex("#333333");

    /// <summary>The outline of a nose on a head of radius 1: along its direction, and to its side.</summary>
    public static readonly (double Along, double Aside)[] Nose = [(0.995, -0.1), (1.1, 0), (0.995, 0.1)];

    // About one for each pixel of a figure.
    private const int MostPoints = 1000;

    // A legend's line holds about this many letters, and each entry's mark takes the room of a few.
    private const int LegendLetters = 56;
    private const int MarkLetters = 6;

    private const int RingSteps = 72;

    private static readonly Coordinates[] Ear =
    [
        new(0.99, 0.14),
        new(1.04, 0.16),
        new(1.07, 0.09),
        new(1.08, -0.08),
        new(1.04, -0.19),
        new(0.985, -0.17),
    ];

    /// <summary>The colour of a share of the range, from -1 to 1. An unknown value is white.</summary>
    public static Color SignedColour(double share) =>
        double.IsNaN(share) ? Colors.White : Signed.GetColor(Math.Clamp(0.5 + share / 2, 0, 1));

    public static void Labels(this Plot plot, string across, string up)
    {
        plot.XLabel(across);
        plot.YLabel(up);
    }

    /// <summary>A long curve keeps the lowest and highest point of each short run, so no peak is lost.</summary>
    public static Scatter Curve(
        this Plot plot,
        IReadOnlyList<double> xs,
        IEnumerable<double> ys,
        Color? colour = null,
        string? name = null,
        float width = 1.5f
    )
    {
        var points = xs.Zip(ys, (x, y) => new Coordinates(x, y)).Where(point => double.IsFinite(point.Y));
        if (xs.Count > 2 * MostPoints)
            points = points.Chunk(xs.Count / MostPoints).SelectMany(Extremes);
        var line = plot.Add.ScatterLine(points.ToArray(), colour);
        line.LineWidth = width;
        line.LegendText = Plain(name ?? "");
        return line;
    }

    /// <summary>A mean with its interval, both multiplied by the scale. An unknown margin is not drawn.</summary>
    public static void Ribbon(
        this Plot plot,
        IReadOnlyList<double> xs,
        double[] means,
        double[] margins,
        double scale,
        Color colour,
        string name
    )
    {
        var known = Enumerable.Range(0, xs.Count).Where(at => double.IsFinite(means[at] + margins[at]));
        Coordinates[] Edge(int side) =>
            [.. known.Select(at => new Coordinates(xs[at], scale * (means[at] + side * margins[at])))];
        if (known.Any())
        {
            var interval = plot.Add.Polygon([.. Edge(1), .. Edge(-1).Reverse()]);
            interval.FillColor = colour.WithAlpha(0.18);
            interval.LineWidth = 0;
        }

        plot.Curve(xs, means.Select(mean => scale * mean), colour, name);
    }

    public static void Line(this Plot plot, Coordinates from, Coordinates to, Color colour, float width) =>
        plot.Curve([from.X, to.X], [from.Y, to.Y], colour, width: width);

    /// <summary>Below the plot if one line holds it, and else beside it.</summary>
    public static void AddLegend(this Plot plot)
    {
        int letters = plot.Legend.GetItems().Sum(item => item.LabelText.Length + MarkLetters);
        var panel = plot.ShowLegend(letters > LegendLetters ? Edge.Right : Edge.Bottom);
        panel.Padding = new PixelPadding(left: 0, right: 0, bottom: 2, top: 2);
        plot.Legend.OutlineWidth = 0;
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.FontSize = 12;
    }

    public static Text Write(this Plot plot, string text, double x, double y, float size = 12)
    {
        var label = plot.Add.Text(Plain(text), x, y);
        label.LabelAlignment = Alignment.MiddleCenter;
        label.LabelFontSize = size;
        label.LabelFontColor = Ink;
        return label;
    }

    /// <summary>Values as [row from the top, column], with a colour bar if they have a unit.</summary>
    public static Heatmap Picture(
        this Plot plot,
        double[,] values,
        CoordinateRect extent,
        double top,
        string? unit,
        bool signed = false
    )
    {
        var map = plot.Add.Heatmap(values);
        map.Rectangle = extent;
        map.Colormap = signed ? Signed : new ScottPlot.Colormaps.Viridis();
        map.ManualRange = new ScottPlot.Range(signed ? -top : 0, top);
        if (unit is not null)
        {
            var bar = plot.Add.ColorBar(map);
            bar.Label = unit;
            bar.Width = 12;
            bar.LabelStyle.Bold = false;
            bar.LabelStyle.FontSize = 13;
        }

        plot.Axes.Margins(0, 0);
        return map;
    }

    public static double[,] Grid(int rows, int columns, Func<int, int, double> value) =>
        CreateMatrix.Dense(rows, columns, value).ToArray();

    /// <summary>No grid, ticks or frame.</summary>
    public static void Bare(this Plot plot)
    {
        plot.HideGrid();
        foreach (var axis in new IAxis[] { plot.Axes.Left, plot.Axes.Bottom })
        {
            axis.TickGenerator = new ScottPlot.TickGenerators.EmptyTickGenerator();
            axis.FrameLineStyle.Width = 0;
        }
    }

    /// <summary>Names at 0, then one step along the axis, and so on.</summary>
    public static void NameTicks(this IAxis axis, IReadOnlyList<string> names, int step) =>
        axis.SetTicks([.. names.Select((_, i) => (double)step * i)], [.. names.Select(Plain)]);

    public static void Ring(this Plot plot, double x, double y, double radius, Color colour, float width = 1.5f)
    {
        double[] halfTurns = [.. Enumerable.Range(0, RingSteps + 1).Select(step => 2.0 * step / RingSteps)];
        double[] xs = [.. halfTurns.Select(angle => x + radius * double.CosPi(angle))];
        plot.Curve(xs, halfTurns.Select(angle => y + radius * double.SinPi(angle)), colour, width: width);
    }

    /// <summary>The unit circle with its nose up, and its ears.</summary>
    public static void Head(this Plot plot, float outline = 1.2f, bool marksSides = false)
    {
        const double Room = 1.12;
        plot.Ring(0, 0, 1, Ink, outline);
        plot.Curve([.. Nose.Select(point => point.Aside)], Nose.Select(point => point.Along), Ink, width: outline);
        foreach (var (side, letter) in new[] { (-1, "L"), (1, "R") })
        {
            plot.Curve([.. Ear.Select(point => side * point.X)], Ear.Select(point => point.Y), Ink, width: outline);
            if (marksSides)
                plot.Write(letter, side * 0.92, 0.8);
        }

        plot.Bare();
        plot.Axes.SetLimits(-Room, Room, -Room, Room);
        plot.Axes.SquareUnits();
    }

    /// <summary>Traces one above another, about their means, so many volts apart.</summary>
    public static void Stack(
        this Plot plot,
        double[] times,
        double[][] traces,
        IReadOnlyList<string> labels,
        double apart
    )
    {
        foreach (var (row, trace) in traces.Index())
        {
            double mean = trace.Average();
            plot.Curve(times, trace.Select(value => (value - mean) / apart - row), Ink, width: 0.7f);
        }

        plot.Axes.Left.NameTicks(labels, step: -1);

        // The first trace is usually the forehead's, where a blink is tallest.
        const double MostHeadroom = 4;
        double top = Math.Clamp((traces[0].Max() - traces[0].Average()) / apart, 1, MostHeadroom);
        plot.Axes.SetLimits(times[0], times[^1] + Sliver, -labels.Count, top);
        plot.Labels("Time (s)", Invariant($"{apart * 1e6:F0} µV between traces"));
    }

    /// <summary>XML has no way to hold a control character.</summary>
    public static string Plain(string text) => string.Concat(text.Where(letter => !char.IsControl(letter)));

    private static IEnumerable<Coordinates> Extremes(Coordinates[] run) =>
        new[] { run.MinBy(point => point.Y), run.MaxBy(point => point.Y) }.OrderBy(point => point.X);
}
