using EegGpu.Electrodes;

namespace EegGpu.Groups;

/// <summary>Gives an electrode one name in the whole group, whether a result calls it T3, T7 or "EEG T7-Ref".</summary>
internal sealed class Spellings
{
    private readonly Dictionary<string, string> firstSeen = [];

    /// <summary>Labels that one result holds in two spellings are different channels, and stay as they are.</summary>
    public string[] Of(IEnumerable<string> labels)
    {
        var alike = labels.ToLookup(ChannelLabels.Key);
        return [.. labels.Select(label => alike[ChannelLabels.Key(label)].Count() > 1 ? label : Common(label))];
    }

    private string Common(string label)
    {
        string key = ChannelLabels.Key(label);
        return firstSeen.TryAdd(key, label) ? label : firstSeen[key];
    }
}
