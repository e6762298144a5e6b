using System.Text.RegularExpressions;

namespace EegGpu.Electrodes;

/// <summary>Matches the many spellings of one electrode's name.</summary>
internal static partial class ChannelLabels
{
    // The four 10-20 electrodes that the 10-10 system renamed.
    private static readonly Dictionary<string, string> OldNames = new()
    {
        ["T3"] = "T7",
        ["T4"] = "T8",
        ["T5"] = "P7",
        ["T6"] = "P8",
    };

    /// <summary>
    /// The same for <c>EEG Fp1-Ref</c>, <c>Fp1.</c> and <c>FP1</c>, and for <c>T3</c> and <c>T7</c>.
    /// </summary>
    public static string Key(string label)
    {
        string bare = Decoration().Replace(label.Trim().ToUpperInvariant(), "");
        return OldNames.GetValueOrDefault(bare, bare);
    }

    /// <summary>
    /// Returns a function that gives a label's place in the list, or -1. An exact match wins over a loose one.
    /// </summary>
    public static Func<string, int> Finder(IReadOnlyList<string> labels)
    {
        Dictionary<string, int> exact = [];
        for (int i = 0; i < labels.Count; i++)
            exact.TryAdd(labels[i], i);
        var loose = new Lazy<ILookup<string, int>>(() =>
            Enumerable.Range(0, labels.Count).ToLookup(i => Key(labels[i]))
        );
        return Find;

        int Find(string label)
        {
            if (exact.TryGetValue(label, out int index))
                return index;
            return loose.Value[Key(label)].FirstOrDefault(i => MayShareReference(label, labels[i]), defaultValue: -1);
        }
    }

    /// <summary>Numbers repeated labels as MNE does: Cz-0, Cz-1.</summary>
    public static string[] MakeUnique(IReadOnlyList<string> labels)
    {
        var taken = labels.ToHashSet();
        var repeated = labels.CountBy(label => label).Where(pair => pair.Value > 1);
        var nextNumber = repeated.ToDictionary(pair => pair.Key, _ => 0);
        return [.. labels.Select(label => nextNumber.ContainsKey(label) ? Numbered(label) : label)];

        // A number is passed over if another label already has it.
        string Numbered(string label)
        {
            while (true)
            {
                string candidate = $"{label}-{nextNumber[label]}";
                nextNumber[label]++;
                if (taken.Add(candidate))
                    return candidate;
            }
        }
    }

    /// <summary>False only if the labels name opposite ears, as C3-A1 and C3-M2 do.</summary>
    private static bool MayShareReference(string one, string other)
    {
        string side = ReferenceSide(one);
        string otherSide = ReferenceSide(other);
        return side == "" || otherSide == "" || side == otherSide;
    }

    /// <summary>1 for the left earlobe or mastoid, 2 for the right; empty if the label ends in neither.</summary>
    private static string ReferenceSide(string label) => EarReference().Match(label).Groups["side"].Value;

    [GeneratedRegex(@"\w[ _:-]+[AM](?<side>[12])\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex EarReference();

    // What a label in capitals may carry beside the electrode's name.
    [GeneratedRegex(
        """
              ^(EEG|RAW) [ _:.-]* (?=\S)                  # a prefix, unless it is the whole label
            | ^POL [ ] (?=\S)                             # Nihon Kohden's, on any input beyond the 10-20 system
            | [ _:-]+                                     # a reference at the end:
              ( REF | CMS                                 #   the amplifier's own
              | AVG | AVE | AV | AR | CAR                 #   the average
              | A1 | A2 | M1 | M2                         #   an earlobe or a mastoid
              | LE | A1A2 | M1M2 | A12                    #   both, linked
              )$
            | \.+$                                        # dots that pad it
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Decoration();
}
