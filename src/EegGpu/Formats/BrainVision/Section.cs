namespace EegGpu.Formats.BrainVision;

/// <summary>The sections that are read of a BrainVision header or marker file.</summary>
internal static class Section
{
    public const string Common = "Common Infos";
    public const string Binary = "Binary Infos";
    public const string Ascii = "ASCII Infos";
    public const string Channels = "Channel Infos";
    public const string Coordinates = "Coordinates";
    public const string Markers = "Marker Infos";
}
