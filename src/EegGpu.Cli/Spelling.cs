namespace EegGpu.Cli;

internal static class Spelling
{
    /// <summary>The known word with the fewest edits from a mistyped one.</summary>
    public static string? Nearest(string word, IEnumerable<string> known) => known.MinBy(other => Edits(word, other));

    private static int Edits(string from, string to)
    {
        int[] row = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            int diagonal = row[0]++;
            for (int i = 1; i <= to.Length; i++)
                (diagonal, row[i]) = (
                    row[i],
                    Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 1))
                );
        }

        return row[^1];
    }
}
