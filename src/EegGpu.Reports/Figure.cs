namespace EegGpu.Reports;

/// <summary>A picture, drawn once for the page, for PNG and for SVG.</summary>
/// <param name="Name">Part of its file's name.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Draw">Fills an empty plot.</param>
/// <param name="Width">In the page's pixels.</param>
/// <param name="Height">Likewise.</param>
internal sealed record Figure(string Name, string Caption, Action<Plot> Draw, int Width = 520, int Height = 300)
{
    private const string FontName = "DejaVu Sans";

    static Figure()
    {
        Fonts.AddFontFile(FontName, Path.Combine(AppContext.BaseDirectory, "Fonts", "DejaVuSans.ttf"));
        Fonts.Default = FontName;
    }

    public byte[] Png(int scale)
    {
        using var plot = Build();
        plot.ScaleFactor = scale;
        return plot.GetImageBytes(Width * scale, Height * scale, ImageFormat.Png);
    }

    public string Svg()
    {
        using var plot = Build();
        return plot.GetSvgXml(Width, Height)
            .Replace($"font-family=\"{FontName}", $"font-family=\"{FontName}, Verdana, sans-serif");
    }

    private Plot Build()
    {
        var plot = new Plot();
        plot.Add.Palette = Draws.Palette;
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.06);
        plot.Axes.Top.FrameLineStyle.Width = plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Margins(0, 0.06);
        Draw(plot);
        foreach (var label in new[] { plot.Axes.Title.Label, plot.Axes.Left.Label, plot.Axes.Bottom.Label })
            (label.Bold, label.FontSize) = (false, 13);
        return plot;
    }
}
