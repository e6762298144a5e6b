using System.Text.RegularExpressions;

namespace EegGpu.Electrodes;

/// <summary>What a set of labels says, taken together, about the electrodes behind them.</summary>
internal sealed partial class ElectrodeNames
{
    // It takes this many labels such as A17 or B3, which no standard electrode has, to show banks. A choice.
    private const int FewestBanked = 8;

    // A choice: two pairs may have the same second electrode in a bipolar montage too, as F7-T7 and C3-T7 do.
    private const int FewestSharingReference = 3;

    // A hyphen, a colon or an en dash.
    private static readonly char[] PairMarks = ['-', ':', '\u2013'];

    private readonly bool hasBanks;
    private readonly string? commonReference;

    public ElectrodeNames(IReadOnlyList<string> labels)
    {
        // BioSemi's large caps are numbered A1 to H32, and their C3 is nowhere near the standard one.
        var keys = labels.Select(ChannelLabels.Key);
        hasBanks = keys.Count(key => Banked().IsMatch(key) && StandardPositions.Find(key) is null) >= FewestBanked;

        string[] references = [.. labels.Select(label => Pair(label)?.Second).OfType<string>()];
        var (commonest, count) = references.CountBy(name => name).DefaultIfEmpty().MaxBy(pair => pair.Value);
        commonReference = count >= FewestSharingReference && 2 * count >= references.Length ? commonest : null;
    }

    /// <summary>
    /// The difference of two scalp electrodes, such as Fp1-F7, where the second is not a reference that most share.
    /// </summary>
    public bool IsBipolar(string label) => Pair(label) is { } pair && pair.Second != commonReference;

    /// <summary>The label without a shared reference.</summary>
    public string Electrode(string label) =>
        Pair(label) is { } pair && pair.Second == commonReference ? pair.First : label;

    /// <summary>The place on the standard head; null if the label is not a standard one in this set.</summary>
    public Point3? Standard(string label) =>
        hasBanks && Banked().IsMatch(ChannelLabels.Key(label)) ? null : StandardPositions.Find(Electrode(label));

    /// <summary>The two standard electrodes that a label names; null if it does not name two.</summary>
    private static (string First, string Second)? Pair(string label)
    {
        string[] parts = ChannelLabels.Key(label).Split(PairMarks, StringSplitOptions.TrimEntries);
        if (parts is not [var first, var second, ..])
            return null;
        if (StandardPositions.Find(first) is null || StandardPositions.Find(second) is null)
            return null;
        return (first, ChannelLabels.Key(second));
    }

    [GeneratedRegex("^[A-I][0-9]{1,3}$")]
    private static partial Regex Banked();
}
