using System.Text.RegularExpressions;

namespace EegGpu.Electrodes;

/// <summary>Matches the many spellings of one electrode's name.</summary>
internal static partial class ChannelLabels
{
    private static readonly Dictionary<string, string> OldNames = new()
    {
        ["T3"] = "T7",
        ["T4"] = "T8",
        ["T5"] = "P7",
        ["T6"] = "P8",
    };

    /// <summary>The same for <c>EEG Fp1-Ref</c>, <c>Fp1.</c> and <c>FP1</c>, and for <c>T3</c> and <c>T7</c>.</summary>
    public static string Key(string label)
    {
        string bare = Decoration().Replace(label.Trim().ToUpperInvariant(), "");
        return OldNames.GetValueOrDefault(bare, bare);
    }

    /// <summary>Returns a function that gives a label's place in the list, or -1. An exact match wins over a loose one.</summary>
    public static Func<string, int> Finder(IReadOnlyList<string> labels)
    {
        Dictionary<string, int> exact = [];
        for (int i = 0; i < labels.Count; i++)
            exact.TryAdd(labels[i], i);
        var loose = new Lazy<ILookup<string, int>>(() =>
            Enumerable.Range(0, labels.Count).ToLookup(i => Key(labels[i]))
        );
        return label =>
            exact.TryGetValue(label, out int index)
                ? index
                : loose.Value[Key(label)].Where(i => MayShareReference(label, labels[i])).DefaultIfEmpty(-1).First();
    }

    /// <summary>Numbers repeated labels as MNE does: Cz-0, Cz-1.</summary>
    public static string[] MakeUnique(IReadOnlyList<string> labels)
    {
        var taken = labels.ToHashSet();
        var next = labels.CountBy(label => label).Where(pair => pair.Value > 1).ToDictionary(pair => pair.Key, _ => 0);
        return
        [
            .. labels.Select(label =>
            {
                string unique = label;
                while (next.ContainsKey(label) && !taken.Add(unique))
                    unique = $"{label}-{next[label]++}";
                return unique;
            }),
        ];
    }

    private static bool MayShareReference(string one, string other) =>
        (Ear().Match(one).Groups[1].Value, Ear().Match(other).Groups[1].Value) is var (side, otherSide)
        && (side == "" || otherSide == "" || side == otherSide);

    [GeneratedRegex(@"\w[ _:-]+[AM]([12])\s*$", RegexOptions.IgnoreCase)]
    private static partial Regex Ear();

    [GeneratedRegex(@"^(EEG|RAW)[ _:.-]*(?=\S)|[ _:-]+(REF|LE|AVG|AVE|AV|AR|CAR|CMS|A1|A2|M1|M2|A1A2|M1M2|A12)$|\.+$")]
    private static partial Regex Decoration();
}
