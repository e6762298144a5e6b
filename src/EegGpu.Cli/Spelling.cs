namespace EegGpu.Cli;

internal static class Spelling
{
    /// <summary>The known word with the fewest edits from a mistyped one.</summary>
    public static string? Nearest(string word, IEnumerable<string> known) => known.MinBy(other => Edits(word, other));

    /// <summary>Levenshtein's distance, a row of its table at a time.</summary>
    private static int Edits(string from, string to)
    {
        int[] above = [.. Enumerable.Range(0, to.Length + 1)];
        foreach (char letter in from)
        {
            var row = new int[above.Length];
            row[0] = above[0] + 1;
            for (int i = 1; i <= to.Length; i++)
            {
                int byReplacing = above[i - 1] + (letter == to[i - 1] ? 0 : 1);
                int byAddingOrDropping = Math.Min(above[i], row[i - 1]) + 1;
                row[i] = Math.Min(byReplacing, byAddingOrDropping);
            }

            above = row;
        }

        return above[^1];
    }
}
