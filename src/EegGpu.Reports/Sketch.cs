using SkiaSharp;

namespace EegGpu.Reports;

/// <summary>Marks that the plotting library lacks, drawn straight onto its canvas.</summary>
/// <param name="draw">Given the canvas, and where on it a point of the plot lies.</param>
internal sealed class Sketch(Action<SKCanvas, Func<Coordinates, SKPoint>> draw) : IPlottable
{
    public bool IsVisible { get; set; } = true;

    public IAxes Axes { get; set; } = new Axes();

    public IEnumerable<LegendItem> LegendItems => [];

    /// <summary>Many short lines as one path, which is far quicker than a curve for each.</summary>
    public static Sketch Lines(IEnumerable<CoordinateLine> lines, Color colour, float width) =>
        new(
            (canvas, place) =>
            {
                using var path = new SKPath();
                foreach (var line in lines)
                {
                    path.MoveTo(place(line.Start));
                    path.LineTo(place(line.End));
                }

                using var pen = new SKPaint();
                pen.Color = colour.ToSKColor();
                pen.IsAntialias = true;
                pen.IsStroke = true;
                pen.StrokeWidth = width;
                pen.StrokeCap = SKStrokeCap.Round;
                canvas.DrawPath(path, pen);
            }
        );

    /// <summary>A square of colours, as [row from the top, column], smoothed and cut to the unit circle.</summary>
    public static Sketch Disc(int size, Func<int, int, Color> colourAt) =>
        new(
            (canvas, place) =>
            {
                using var image = ImageOf(size, size, colourAt);
                var topLeft = place(new Coordinates(-1, 1));
                var bottomRight = place(new Coordinates(1, -1));
                var square = new SKRect(topLeft.X, topLeft.Y, bottomRight.X, bottomRight.Y);
                using var circle = new SKPath();
                circle.AddOval(square);
                canvas.Save();
                canvas.ClipPath(circle, antialias: true);
                canvas.DrawImage(image, square, new SKSamplingOptions(SKFilterMode.Linear));
                canvas.Restore();
            }
        );

    /// <summary>A colour scale that runs up from low to high, between 0 and 1 across.</summary>
    public static Sketch Ramp(IColormap colours, double low, double high) =>
        new(
            (canvas, place) =>
            {
                const int Levels = 128;
                using var image = ImageOf(Levels, 1, (row, _) => colours.GetColor(1 - row / (Levels - 1.0)));
                var topLeft = place(new Coordinates(0, high));
                var bottomRight = place(new Coordinates(1, low));
                canvas.DrawImage(image, new SKRect(topLeft.X, topLeft.Y, bottomRight.X, bottomRight.Y));
            }
        );

    public AxisLimits GetAxisLimits() => AxisLimits.NoLimits;

    public void Render(RenderPack rp) => draw(rp.Canvas, point => Axes.GetPixel(point).ToSKPoint());

    private static SKImage ImageOf(int rows, int columns, Func<int, int, Color> colourAt)
    {
        var pixels = Enumerable.Range(0, rows * columns);
        using var bitmap = new SKBitmap(columns, rows);
        bitmap.Pixels = [.. pixels.Select(pixel => colourAt(pixel / columns, pixel % columns).ToSKColor())];
        return SKImage.FromBitmap(bitmap);
    }
}
