using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Turns a selection's channel names into rows of a recording.</summary>
internal static class ChannelChoice
{
    private const int ChannelsListed = 40;

    /// <param name="recording">The recording.</param>
    /// <param name="selection">Names the channels, or leaves the choice to <paramref name="byDefault"/>.</param>
    /// <param name="byDefault">By default, the good EEG channels.</param>
    public static int[] Choose(Recording recording, Selection selection, Func<Channel, bool>? byDefault = null)
    {
        byDefault ??= channel => channel.IsEeg && !channel.IsBad;
        var chosen = selection.Channels is { } labels
            ? Named(recording, labels, "`Channels`")
            : recording.AllRows.Where(row => byDefault(recording.Channels[row]));
        int[] rows = [.. chosen.Except(Named(recording, selection.Exclude, "`Exclude`"))];
        if (rows.Length > 0)
            return rows;

        string all = Wording.List(recording.Channels.Select(channel => $"{channel.Label} ({channel.Type})"));
        throw new InputException($"No EEG channel is left to work on. Name some with `Channels`, from: {all}.");
    }

    /// <param name="recording">The recording.</param>
    /// <param name="labels">Channels that it must have.</param>
    /// <param name="namer">The option or file that gave them, for the error.</param>
    public static int[] Named(Recording recording, IReadOnlyList<string> labels, string namer)
    {
        int[] rows = recording.RowsOf(labels);
        int missing = Array.IndexOf(rows, -1);
        if (missing < 0)
            return [.. rows.Distinct()];
        throw new InputException(
            $"{namer} names '{labels[missing]}', which the recording does not have. "
                + $"Its channels are: {Wording.List(recording.Labels, ChannelsListed)}."
        );
    }
}
