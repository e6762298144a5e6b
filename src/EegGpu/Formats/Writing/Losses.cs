using EegGpu.Formats.Positions;
using EegGpu.Recordings;

namespace EegGpu.Formats.Writing;

/// <summary>Things that a format may have no place for, in words. Each is null if the recording has none.</summary>
internal static class Losses
{
    private const int MostListed = 6;

    public static string? BadMarks(Recording recording) =>
        OfChannels("the bad marks of", recording.Channels.Where(channel => channel.IsBad));

    /// <summary>Standard positions come back from the labels.</summary>
    public static string? Positions(Recording recording)
    {
        var standard = ElectrodeLayout.Standard([.. recording.Channels.Select(one => one with { Position = null })]);
        bool IsOwn(Channel channel, int row) =>
            channel.Position is { } place && !(standard[row].Position?.DistanceTo(place) < 1e-6);
        return recording.Channels.Where(IsOwn).Any() ? "the electrodes' positions" : null;
    }

    /// <summary>A label or a unit shows most types.</summary>
    public static string? Types(Recording recording)
    {
        static bool IsShown(Channel channel) =>
            ChannelTypes.Guess(channel.Label) is var guess
            && (guess == channel.Type || (guess, channel.Type) is ("eeg", "misc"));
        return OfChannels("the types of", recording.Channels.Where(channel => !IsShown(channel)));
    }

    /// <summary>For a format that has only the types of electrodes, triggers and misc.</summary>
    public static string? RareTypes(Recording recording) =>
        OfChannels("the types of", recording.Channels.Where(HasRareType));

    public static bool HasRareType(Channel channel) => !channel.IsElectrode && channel.Type is not ("stim" or "misc");

    public static string? Projectors(Recording recording) =>
        recording.ProjectorCount > 0
            ? "which patterns were removed, so other tools must estimate the lower rank"
            : null;

    public static string? TrialCount(Recording recording) =>
        recording.AveragedTrials > 1 ? $"that it averages {recording.AveragedTrials} trials" : null;

    public static string? StartTime(Recording recording) =>
        recording switch
        {
            { IsEpoched: true } => "epochs, so they lie end to end",
            { StartTime: not 0 } => Invariant(
                $"the start at {recording.StartTime:0.###} s, so times count from the first sample"
            ),
            _ => null,
        };

    private static string? OfChannels(string what, IEnumerable<Channel> channels) =>
        channels.Any() ? $"{what} {Wording.List(channels.Select(channel => channel.Label), MostListed)}" : null;
}
