using SkiaSharp;

namespace EegGpu.Reports;

/// <summary>The font that is built into this assembly.</summary>
internal sealed class OwnFont : IFontResolver
{
    public const string Name = "DejaVu Sans";

    public static void Install()
    {
        Fonts.FontResolvers.Insert(0, new OwnFont());
        Fonts.Default = Name;
    }

    public SKTypeface? CreateTypeface(string fontName, FontWeight weight, FontSlant slant, FontSpacing width) =>
        Load(fontName);

    public SKTypeface? CreateTypeface(string fontName, bool bold, bool italic) => Load(fontName);

    private static SKTypeface? Load(string fontName) =>
        fontName == Name ? SKTypeface.FromStream(Resources.Open("DejaVuSans.ttf")) : null;
}
