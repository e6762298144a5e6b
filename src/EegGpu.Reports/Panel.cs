using ScottPlot.Rendering.RenderActions;
using SkiaSharp;

namespace EegGpu.Reports;

/// <summary>A rectangle of a figure, in the page's pixels from its top left corner.</summary>
internal readonly record struct Area(float Left, float Top, float Width, float Height)
{
    public float Right => Left + Width;

    public float Bottom => Top + Height;

    public float Middle => Left + Width / 2;

    /// <summary>One cell of a grid that fills this area, with a gap between neighbours.</summary>
    public Area Cell(int row, int column, int rows, int columns, float gapAcross = 0, float gapDown = 0)
    {
        float width = (Width - gapAcross * (columns - 1)) / columns;
        float height = (Height - gapDown * (rows - 1)) / rows;
        return new Area(Left + column * (width + gapAcross), Top + row * (height + gapDown), width, height);
    }
}

/// <summary>One plot of a figure.</summary>
/// <param name="Area">Where its data lies, with ticks and labels outside that; null to fill the figure.</param>
/// <param name="Draw">Fills an empty plot.</param>
internal sealed record Panel(Area? Area, Action<Plot> Draw)
{
    private const float LabelSize = 13;

    static Panel() => OwnFont.Install();

    /// <summary>For marks between plots. Its coordinates are the figure's own pixels.</summary>
    public static Panel Overlay(int width, int height, Action<Plot> draw) => new(new Area(0, 0, width, height), plot =>
        {
            draw(plot);
            plot.Bare();
            plot.Axes.SetLimits(0, width, height, 0);
        });

    /// <summary>An upright colour bar, with its ticks and unit on the right.</summary>
    public static Panel ColourBar(Area area, IColormap colours, double low, double high, string unit) =>
        new(area, plot =>
        {
            var ramp = plot.Add.Plottable(Sketch.Ramp(colours, low, high));
            ramp.Axes.YAxis = plot.Axes.Right;
            plot.Bare();
            plot.Axes.Right.RoundTicks(low, high, most: 5);
            plot.Axes.Right.Label.Text = unit;
            plot.Axes.SetLimitsX(0, 1);
            plot.Axes.SetLimitsY(low, high, plot.Axes.Right);
        });

    public void DrawOn(SKCanvas canvas, int width, int height)
    {
        using var plot = new Plot();
        plot.RenderManager.ClearCanvasBeforeEachRender = false;
        plot.FigureBackground.Color = Colors.Transparent;
        plot.Add.Palette = Draws.Palette;
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.06);
        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Margins(horizontal: 0, vertical: 0.06);
        if (Area is { } area)
            plot.Layout.Fixed(new PixelRect(area.Left, area.Right, area.Bottom, area.Top));
        Draw(plot);

        var axes = plot.Axes;
        foreach (var label in new[] { axes.Title.Label, axes.Left.Label, axes.Right.Label, axes.Bottom.Label })
        {
            label.Bold = false;
            label.FontSize = LabelSize;
        }

        SettleLayout(plot, width, height);
        int saved = canvas.Save();
        plot.Render(canvas, width, height);
        canvas.RestoreToCount(saved);
    }

    /// <summary>
    /// A plot's first rendering is made twice to settle its layout, which would double its text. So that one goes
    /// nowhere, and skips the data.
    /// </summary>
    private static void SettleLayout(Plot plot, int width, int height)
    {
        var steps = plot.RenderManager.RenderActions;
        var (place, drawData) = steps.Index().First(step => step.Item is RenderPlottables);
        steps.RemoveAt(place);
        using var nowhere = new SKNoDrawCanvas(width, height);
        plot.Render(nowhere, width, height);
        steps.Insert(place, drawData);
    }
}
