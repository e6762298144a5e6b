using System.Text.RegularExpressions;

namespace EegGpu.Electrodes;

/// <summary>What a set of labels says, taken together, about the electrodes behind them.</summary>
internal sealed partial class ElectrodeNames
{
    private readonly bool hasBanks;
    private readonly string? commonReference;

    public ElectrodeNames(IReadOnlyList<string> labels)
    {
        // BioSemi's large caps are numbered A1 to H32, and their C3 is nowhere near the standard one.
        hasBanks =
            labels.Select(ChannelLabels.Key).Count(key => Banked().IsMatch(key) && StandardPositions.Find(key) is null)
            >= 8;
        string[] references =
        [
            .. labels.Select(Pair).Where(pair => pair is not null).Select(pair => pair!.Value.Second),
        ];
        commonReference = references.Length > 2 && references.Distinct().Count() == 1 ? references[0] : null;
    }

    /// <summary>The difference of two scalp electrodes, such as Fp1-F7, where the second is not a reference that all share.</summary>
    public bool IsBipolar(string label) => Pair(label) is { } pair && pair.Second != commonReference;

    /// <summary>The label without a shared reference.</summary>
    public string Electrode(string label) =>
        Pair(label) is { } pair && pair.Second == commonReference ? pair.First : label;

    public Point3? Standard(string label) =>
        hasBanks && Banked().IsMatch(ChannelLabels.Key(label)) ? null : StandardPositions.Find(Electrode(label));

    private static (string First, string Second)? Pair(string label) =>
        ChannelLabels.Key(label).Split(['-', ':', '\u2013'], StringSplitOptions.TrimEntries)
            is [var first, var second, ..]
        && StandardPositions.Find(first) is not null
        && StandardPositions.Find(second) is not null
            ? (first, ChannelLabels.Key(second))
            : null;

    [GeneratedRegex("^[A-I][0-9]{1,3}$")]
    private static partial Regex Banked();
}
