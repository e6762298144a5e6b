using SkiaSharp;

namespace EegGpu.Reports;

/// <summary>A picture, drawn once for the page, for PNG and for SVG.</summary>
/// <param name="Name">Part of its file's name.</param>
/// <param name="Caption">What it shows.</param>
/// <param name="Draw">Fills an empty plot.</param>
/// <param name="Width">In the page's pixels.</param>
/// <param name="Height">Likewise.</param>
internal sealed record Figure(string Name, string Caption, Action<Plot> Draw, int Width = 520, int Height = 300)
{
    /// <summary>Three of this width fill a row of the page, as two of the usual width do.</summary>
    public const int ThirdWidth = 342;

    public const int FullWidth = 1056;

    private const string FontName = "DejaVu Sans";
    private const float LabelSize = 13;

    static Figure()
    {
        Fonts.FontResolvers.Insert(0, new OwnFont());
        Fonts.Default = FontName;
    }

    public byte[] Png(int scale)
    {
        using var plot = Build();
        plot.ScaleFactor = scale;
        return plot.GetImageBytes(Width * scale, Height * scale, ImageFormat.Png);
    }

    /// <summary>The reader's machine may lack our font, so the nearest common ones follow it.</summary>
    public string Svg()
    {
        using var plot = Build();
        string font = $"font-family=\"{FontName}";
        return plot.GetSvgXml(Width, Height).Replace(font, $"{font}, Verdana, sans-serif");
    }

    private Plot Build()
    {
        var plot = new Plot();
        plot.Add.Palette = Draws.Palette;
        plot.Grid.MajorLineColor = Colors.Black.WithAlpha(0.06);
        plot.Axes.Top.FrameLineStyle.Width = 0;
        plot.Axes.Right.FrameLineStyle.Width = 0;
        plot.Axes.Margins(horizontal: 0, vertical: 0.06);
        Draw(plot);
        foreach (var label in new[] { plot.Axes.Title.Label, plot.Axes.Left.Label, plot.Axes.Bottom.Label })
        {
            label.Bold = false;
            label.FontSize = LabelSize;
        }

        return plot;
    }

    private sealed class OwnFont : IFontResolver
    {
        public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
            Load(fontName);

        public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Load(fontName);

        private static SKTypeface? Load(string fontName) =>
            fontName == FontName ? SKTypeface.FromStream(Resources.Open("DejaVuSans.ttf")) : null;
    }
}
