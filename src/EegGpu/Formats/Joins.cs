namespace EegGpu.Formats;

/// <summary>MNE's annotations for where two recordings were joined.</summary>
internal static class Joins
{
    /// <summary>Nothing is filtered across it.</summary>
    public const string Label = "EDGE boundary";

    /// <summary>With the one that rejects a trial across it.</summary>
    public static string[] Labels { get; } = ["BAD boundary", Label];
}
