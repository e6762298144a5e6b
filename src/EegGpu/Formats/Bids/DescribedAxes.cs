using System.Text.RegularExpressions;
using EegGpu.Formats.Positions;

namespace EegGpu.Formats.Bids;

/// <summary>Reads the axes from a frame's description in words.</summary>
internal static partial class DescribedAxes
{
    private const string Directions = "RLAPSI";

    /// <summary>
    /// What it says of x, y and z comes first, then three letters such as ALS, and last a product's name, which may
    /// only say who measured or exported the positions. Null unless that leaves one frame.
    /// </summary>
    public static Axes? In(string description)
    {
        var said = Statements(description).Distinct().ToArray();
        Axes[] fitting = [.. Axes.All.Where(axes => said.All(one => axes.Code[one.Axis] == one.Direction))];
        if (fitting is [var spelt])
            return spelt;
        if (said.Length > 1 && fitting.Where(axes => axes.IsUpright).ToArray() is [var upright])
            return upright;

        // Three letters count only in capitals, since "air" and "rip" are words.
        string[] words = [.. Word().Matches(description).Select(word => word.Value)];
        var codes = Axes.All.Where(axes => words.Contains(axes.Code));
        var products = words.Where(word => word.Length > 3 || word.All(char.IsUpper)).Select(Axes.Named).OfType<Axes>();
        return (codes.Any() ? codes : products).Intersect(fitting).ToArray() is [var named] ? named : null;
    }

    private static IEnumerable<(int Axis, char Direction)> Statements(string description)
    {
        foreach (Match clause in Clause().Matches(Aside().Replace(description, " ")))
        {
            char[] directions = [.. Direction().Matches(clause.Groups["words"].Value).Select(LetterOf).Distinct()];
            if (directions is [var only])
                yield return (char.ToLowerInvariant(clause.Value[0]) - 'x', only);
        }
    }

    private static char LetterOf(Match word) => Directions.First(letter => word.Groups[$"{letter}"].Success);

    // An axis, and the words up to the next axis or stop.
    [GeneratedRegex(@"(?<![\w-])[xyz]\b(?<words>((?!\b[xyz]\b)[^,;.])*)", RegexOptions.IgnoreCase)]
    private static partial Regex Clause();

    [GeneratedRegex(
        """
              \bfrom\b [^,;.]*? (?=\b(to|towards?|through)\b)                  # where an axis comes from
            | \b(left|right|back|posterior|inferior) (?=[ -]to[ -](left|right|front|anterior|superior))
            | \b(orthogonal|perpendicular|normal)[ ]to[ ](the[ ])? [xyz]{1,2}\b ([ ]and[ ][xyz]\b)?
            | \b(right|left)[ -]?handed | \bright[ ]angles?
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Aside();

    [GeneratedRegex(
        """
            \b( (?<R>right(wards?)?|RPA) | (?<L>left(wards?)?|LPA)
              | (?<A>nose|nasion|NAS|Nz|front|forwards?|anterior(ly)?) | (?<P>back(wards?)?|inion|posterior(ly)?)
              | (?<S>up(wards?)?|top|vertex|superior(ly)?) | (?<I>down(wards?)?|inferior(ly)?)
              )\b
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Direction();

    [GeneratedRegex(@"\w+")]
    private static partial Regex Word();
}
