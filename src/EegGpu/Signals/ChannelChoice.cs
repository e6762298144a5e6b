using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Turns a selection's channel names into rows of a recording.</summary>
internal static class ChannelChoice
{
    /// <param name="recording">The recording.</param>
    /// <param name="selection">Names the channels, or leaves the choice to <paramref name="byDefault"/>.</param>
    /// <param name="byDefault">By default, the good EEG channels.</param>
    public static int[] Choose(Recording recording, Selection selection, Func<Channel, bool>? byDefault = null)
    {
        byDefault ??= channel => channel.IsEeg && !channel.IsBad;
        var chosen = (selection.Channels is { } labels ? Named(recording, labels, "`Channels`") : null)
            ?? Enumerable.Range(0, recording.Channels.Count).Where(i => byDefault(recording.Channels[i]));
        int[] rows = [.. chosen.Except(Named(recording, selection.Exclude, "`Exclude`"))];
        return rows.Length > 0
            ? rows
            : throw new InputException(
                $"No EEG channel is left to work on. Name some with `Channels`, from: {Wording.List(recording.Channels.Select(channel => $"{channel.Label} ({channel.Type})"))}."
            );
    }

    public static int[] Named(Recording recording, IEnumerable<string> labels, string option)
    {
        var find = ChannelLabels.Finder(recording.Labels);
        return
        [
            .. labels
                .Select(label =>
                    find(label) is >= 0 and var index
                        ? index
                        : throw new InputException(
                            $"{option} names '{label}', which the recording does not have. Its channels are: {Wording.List(recording.Labels, 40)}."
                        )
                )
                .Distinct(),
        ];
    }
}
