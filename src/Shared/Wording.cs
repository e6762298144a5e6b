using System.Text.Json;

namespace EegGpu;

/// <summary>Pieces of messages.</summary>
internal static class Wording
{
    /// <summary>A list that stays on a line or two however long it is.</summary>
    public static string List(IEnumerable<string> items, int most = 12)
    {
        string[] all = [.. items];
        if (all.Length == 0)
            return "none";
        string shown = string.Join(", ", all.Take(most));
        return all.Length > most ? $"{shown} and {all.Length - most} more" : shown;
    }

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Bytes(double bytes) =>
        bytes switch
        {
            >= 1e9 => Invariant($"{bytes / 1e9:N1} GB"),
            >= 1e6 => Invariant($"{bytes / 1e6:N0} MB"),
            _ => Invariant($"{bytes / 1e3:N0} kB"),
        };

    /// <summary>An enum's value as files and the command line spell it: <c>horn-schunck</c>.</summary>
    public static string Name(Enum value) => JsonNamingPolicy.KebabCaseLower.ConvertName(value.ToString());
}
