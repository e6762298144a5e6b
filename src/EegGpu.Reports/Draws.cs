using ScottPlot.Plottables;

namespace EegGpu.Reports;

/// <summary>The marks that figures share.</summary>
internal static class Draws
{
    private const int MostPoints = 1000;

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

    public static readonly IColormap Signed = new ScottPlot.Colormaps.Balance();

    public static readonly Color Ink = Color.FromHex("#333333");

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
            points = points
                .Chunk(xs.Count / MostPoints)
                .SelectMany(run =>
                    new[] { run.MinBy(point => point.Y), run.MaxBy(point => point.Y) }.OrderBy(point => point.X)
                );
        var line = plot.Add.ScatterLine(points.ToArray(), colour);
        (line.LineWidth, line.LegendText) = (width, Plain(name ?? ""));
        return line;
    }

    /// <summary>Below the plot if one line holds it, and else beside it.</summary>
    public static void AddLegend(this Plot plot)
    {
        plot.ShowLegend(
            plot.Legend.GetItems().Sum(item => item.LabelText.Length + 6) > 56 ? Edge.Right : Edge.Bottom
        ).Padding = new PixelPadding(0, 0, 2, 2);
        (plot.Legend.OutlineWidth, plot.Legend.ShadowColor, plot.Legend.FontSize) = (0, Colors.Transparent, 12);
    }

    public static Text Write(this Plot plot, string text, double x, double y, float size = 12)
    {
        var label = plot.Add.Text(Plain(text), x, y);
        (label.LabelAlignment, label.LabelFontSize, label.LabelFontColor) = (Alignment.MiddleCenter, size, Ink);
        return label;
    }

    /// <summary>Values as [row from the top, column]. A signed scale is centred on zero.</summary>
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
        (map.Rectangle, map.Colormap, map.ManualRange) = (
            extent,
            signed ? Signed : new ScottPlot.Colormaps.Viridis(),
            new ScottPlot.Range(signed ? -top : 0, top)
        );
        if (unit is not null && plot.Add.ColorBar(map) is var bar)
            (bar.Label, bar.Width, bar.LabelStyle.Bold, bar.LabelStyle.FontSize) = (unit, 12, false, 13);
        plot.Axes.Margins(0, 0);
        return map;
    }

    public static double[,] Grid(int rows, int columns, Func<int, int, double> value) =>
        Matrix.Build.Dense(rows, columns, value).ToArray();

    public static void Bare(this Plot plot)
    {
        plot.HideGrid();
        foreach (var axis in new IAxis[] { plot.Axes.Left, plot.Axes.Bottom })
            (axis.TickGenerator, axis.FrameLineStyle.Width) = (new ScottPlot.TickGenerators.EmptyTickGenerator(), 0);
    }

    public static void Ring(this Plot plot, double x, double y, double radius, Color colour)
    {
        var turns = Enumerable.Range(0, 73).Select(step => double.SinCosPi(step / 36.0)).ToArray();
        plot.Curve(
            [.. turns.Select(turn => x + radius * turn.CosPi)],
            turns.Select(turn => y + radius * turn.SinPi),
            colour
        );
    }

    /// <summary>The unit circle with its nose up.</summary>
    public static void Head(this Plot plot)
    {
        const double Room = 1.15;
        plot.Ring(0, 0, 1, Ink);
        plot.Curve([-0.1, 0, 0.1], [0.995, 1.1, 0.995], Ink);
        plot.Write("L", -0.92, 0.8);
        plot.Write("R", 0.92, 0.8);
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
        double[][] centred =
        [
            .. traces.Select(trace =>
                trace.Average() is var mean ? Array.ConvertAll(trace, value => value - mean) : []
            ),
        ];
        foreach (var (row, trace) in centred.Index())
            plot.Curve(times, trace.Select(value => value / apart - row), Ink, width: 0.7f);
        plot.Axes.Left.SetTicks([.. labels.Select((_, row) => -1.0 * row)], [.. labels.Select(Plain)]);
        plot.Axes.SetLimits(times[0], times[^1] + 1e-9, -labels.Count, 1);
        plot.Labels("Time (s)", Invariant($"{apart * 1e6:F0} µV between traces"));
    }

    /// <summary>XML has no way to hold a control character.</summary>
    public static string Plain(string text) => string.Concat(text.Where(letter => !char.IsControl(letter)));
}
