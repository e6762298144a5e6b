using System.Text;
using SkiaSharp;

namespace EegGpu.Reports;

/// <summary>A picture, drawn once for the page, for PNG and for SVG.</summary>
/// <param name="Name">Part of its file's name.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Panels">Its plots, each drawn over those before it. They are listed anew for each drawing.</param>
/// <param name="Width">In the page's pixels.</param>
/// <param name="Height">Likewise.</param>
internal sealed record Figure(
    string Name,
    string Caption,
    IEnumerable<Panel> Panels,
    int Width = Figure.HalfWidth,
    int Height = 300
)
{
    /// <summary>Three of this width fill a row of the page. It is also about the width of a phone.</summary>
    public const int ThirdWidth = 342;

    /// <summary>The widest whose text can still be read when a phone shrinks it.</summary>
    public const int HalfWidth = 520;

    /// <summary>A figure of this width needs a <see cref="NarrowHeight"/>.</summary>
    public const int FullWidth = 1056;

    /// <summary>A figure of one plot, which <paramref name="Draw"/> fills.</summary>
    public Figure(string Name, string Caption, Action<Plot> Draw, int Width = HalfWidth, int Height = 300)
        : this(Name, Caption, [new Panel(Area: null, Draw)], Width, Height) { }

    /// <summary>The heading under which the page folds it away; null if it is always shown.</summary>
    public string? Fold { get; init; }

    /// <summary>Its height when it is drawn again at half width, for a phone.</summary>
    public int? NarrowHeight { get; init; }

    /// <summary>What a phone shows in its place; null if it only shrinks.</summary>
    public Figure? Narrow => NarrowHeight is { } height ? this with { Width = HalfWidth, Height = height } : null;

    public byte[] Png(int scale)
    {
        using var surface = SKSurface.Create(new SKImageInfo(Width * scale, Height * scale));
        surface.Canvas.Scale(scale);
        DrawOn(surface.Canvas);

        // Trying every filter on each row takes most of a figure's time, and these pictures are no smaller for it.
        using var pixels = surface.PeekPixels();
        using var png = pixels.Encode(new SKPngEncoderOptions(SKPngEncoderFilterFlags.NoFilters, zLibLevel: 6))!;
        return png.ToArray();
    }

    /// <summary>The reader's machine may lack our font, so the nearest common ones follow it.</summary>
    public string Svg()
    {
        using var file = new MemoryStream();

        // The canvas finishes its file when it is disposed.
        using (var canvas = SKSvgCanvas.Create(new SKRect(0, 0, Width, Height), file))
            DrawOn(canvas);
        string font = $"font-family=\"{OwnFont.Name}";
        return Encoding.UTF8.GetString(file.ToArray()).Replace(font, $"{font}, Verdana, sans-serif");
    }

    private void DrawOn(SKCanvas canvas)
    {
        canvas.Clear(SKColors.White);
        foreach (var panel in Panels)
            panel.DrawOn(canvas, Width, Height);
    }
}
