using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>
/// Tells the files that we wrote in other tools' formats. They list all their events, so neither their trigger channel
/// nor the table of the recording that they came from may add any.
/// </summary>
internal static class OwnFiles
{
    /// <summary>Each writer puts it where the format names the program that made a file.</summary>
    public const string Maker = "EegGpu";

    public const string Note = $"Written by {Maker}";

    private const string FormatEnding = $", written by {Maker}";

    /// <summary>A format's name, which says so if the file is ours.</summary>
    public static string Named(string format, bool isOwn) => isOwn ? format + FormatEnding : format;

    public static bool IsOwn(Recording recording) => recording.Format.EndsWith(FormatEnding, StringComparison.Ordinal);
}
