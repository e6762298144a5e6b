using System.Text.RegularExpressions;

namespace EegGpu.Recordings;

/// <summary>Tells whose a file is, where it is named as BIDS asks.</summary>
internal static partial class SubjectNames
{
    /// <summary>The subject in a file's or a folder's name, such as sub-01; null if it has none.</summary>
    public static string? In(string? name) =>
        Subject().Match(name ?? "") is { Success: true } found ? found.Value : null;

    // BIDS allows no hyphen in a label, but people write sub-control-1.
    [GeneratedRegex("(?<![A-Za-z0-9])sub-([A-Za-z]+-[0-9]+|[A-Za-z0-9]+)")]
    private static partial Regex Subject();
}
