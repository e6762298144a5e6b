namespace EegGpu;

/// <summary>Pieces of messages.</summary>
internal static class Wording
{
    /// <summary>A list that stays on a line or two however long it is.</summary>
    public static string List(IEnumerable<string> items, int most = 12)
    {
        string[] all = [.. items];
        return all.Length == 0
            ? "none"
            : string.Join(", ", all.Take(most)) + (all.Length > most ? $" and {all.Length - most} more" : "");
    }

    public static string Count(long count, string noun) => Invariant($"{count:N0} {noun}{(count == 1 ? "" : "s")}");

    public static string Bytes(double bytes) =>
        bytes >= 1e9 ? Invariant($"{bytes / 1e9:N1} GB")
        : bytes >= 1e6 ? Invariant($"{bytes / 1e6:N0} MB")
        : Invariant($"{bytes / 1e3:N0} kB");
}
