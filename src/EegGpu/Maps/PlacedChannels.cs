using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Maps;

/// <summary>The chosen EEG channels that have a position.</summary>
internal static class PlacedChannels
{
    public static int[] Choose(Recording recording, Selection selection, ICollection<string> warnings)
    {
        var placed = ChannelChoice
            .Choose(recording, selection)
            .ToLookup(row => recording.Channels[row].Position is not null);
        if (placed[false].Any())
            warnings.Add(
                $"These channels have no position, and were left out: {Wording.List(placed[false].Select(row => recording.Channels[row].Label), 8)}."
            );
        return [.. placed[true]];
    }

    public static ScalpPlane Plane(Recording recording, int[] rows) =>
        new(
            [.. rows.Select(row => recording.Channels[row].Position!.Value)],
            [.. rows.Select(row => recording.Channels[row].Label)]
        );
}
