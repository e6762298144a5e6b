using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Maps;

/// <summary>The chosen EEG channels that have a position.</summary>
internal static class PlacedChannels
{
    private const int ChannelsListed = 8;

    public static int[] Choose(Recording recording, Selection selection, ICollection<string> warnings)
    {
        int[] chosen = ChannelChoice.Choose(recording, selection);
        int[] placed = [.. chosen.Where(row => recording.Channels[row].Position is not null)];
        if (placed.Length < chosen.Length)
        {
            string others = Wording.List(
                chosen.Except(placed).Select(row => recording.Channels[row].Label),
                ChannelsListed
            );
            warnings.Add($"These channels have no position, and were left out: {others}.");
        }

        return placed;
    }

    public static ScalpPlane Plane(Recording recording, int[] rows) =>
        new([.. rows.Select(row => recording.Channels[row])]);
}
