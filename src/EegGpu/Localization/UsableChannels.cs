using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization;

/// <summary>
/// Narrows the chosen channels to those that a dipole can be fitted to, and says why each other one goes.
/// </summary>
internal sealed class UsableChannels(Recording recording, ICollection<string> warnings)
{
    // A dipole has six unknowns, and the reference takes one channel.
    private const int Least = 8;

    private const int ChannelsListed = 6;
    private const string ClearMarks = "Clear some of those marks.";

    private int[] rows = [];

    private IEnumerable<Channel> Chosen => rows.Select(row => recording.Channels[row]);

    /// <summary>Flat channels show only once the data has been read. The reference is flat, and stays.</summary>
    public static (Trials, Average) WithoutFlat(Trials trials, Average average, ICollection<string> warnings)
    {
        // A single sample has no spread, but its distance from zero tells as much.
        int channels = average.Data.RowCount;
        var zero = Dense.Zeros(channels, average.Times.Length == 1 ? 1 : 0);
        double[] spreads = SignalChecks.Spreads(
            Dense.JoinColumns(channels, [average.Data, .. average.Baselines, zero])
        );
        SignalChecks.RequireVolts(spreads);

        bool[] flat = SignalChecks.FindFlat(spreads);
        if (flat.Contains(true) && ReferenceAmong(flat, trials, average) is { } reference)
            flat[reference] = false;
        int[] live = [.. Enumerable.Range(0, channels).Where(row => !flat[row])];
        if (live.Length == channels)
            return (trials, average);

        string names = Wording.List(trials.Labels.Where((_, row) => flat[row]));
        if (live.Length < Least)
        {
            throw new InputException(
                $"Localization needs at least {Least} live electrodes, but these are flat: {names}. "
                    + "Choose another span, or check how the file was exported."
            );
        }

        warnings.Add($"Left out, as flat: {names}.");
        return (trials with { Channels = [.. live.Select(row => trials.Channels[row])] }, average.KeepRows(live));
    }

    public int[] Choose(LocalizationOptions options, NoiseCovariance? noise)
    {
        rows = ChannelChoice.Choose(recording, options.Selection);
        MentionMarked(options.Selection);
        RequireCommonReference();
        if (rows.Length < Least)
        {
            string labels = Wording.List(Chosen.Select(channel => channel.Label));
            throw new InputException(
                $"Localization needs at least {Least} EEG channels, and there are {rows.Length}: {labels}."
            );
        }

        if (options.Head is { } head)
        {
            KeepThoseOf("head model", head.Labels, head.BadChannels);
        }
        else
        {
            const string Remedy = "Give positions with `Electrodes`, or a lead field with `Head`.";
            LeaveOut(channel => channel.Position is null, "without a position", Remedy);
        }

        if (noise is not null)
            KeepThoseOf("noise covariance", noise.Labels, noise.BadChannels);
        return rows;
    }

    private static int? ReferenceAmong(bool[] flat, Trials trials, Average average)
    {
        var samples = Dense.JoinColumns(flat.Length, [average.Data, .. average.Baselines]);
        if (samples.ColumnCount > 1)
            samples.CentreRows();
        var byFlatness = Enumerable.Range(0, flat.Length).ToLookup(row => flat[row]);
        Point3?[] places = [.. trials.Channels.Select(row => trials.Recording.Channels[row].Position)];
        return ReferenceElectrode.Among(byFlatness[true], byFlatness[false], trials.Labels, places, samples.Scatter());
    }

    private void MentionMarked(Selection selection)
    {
        var marked = recording
            .Channels.Where(channel => channel.IsEeg && channel.IsBad)
            .Select(channel => channel.Label);
        string[] unmentioned = [.. marked.Except(selection.Exclude)];
        if (selection.Channels is null && unmentioned.Length > 0)
            warnings.Add($"Left out, as marked bad in the recording: {Wording.List(unmentioned)}.");
    }

    private void RequireCommonReference()
    {
        var bipolar = recording.BipolarChannels.ToHashSet();
        bool IsBipolar(Channel channel) => bipolar.Contains(channel.Label);
        if (Chosen.Any(IsBipolar))
            LeaveOut(IsBipolar, "bipolar", "Export the recording against one common reference.");

        var pairs = Chosen.Select(channel => channel.Label.Split('-'));
        var ears = pairs.Where(pair => pair is [_, "A1" or "A2" or "M1" or "M2"]).Select(pair => pair[1]);
        if (ears.Distinct().Count() > 1)
        {
            warnings.Add(
                "The channels are referred to different ears or mastoids, "
                    + "and the head model takes one common reference. Sources may be misplaced."
            );
        }
    }

    private void KeepThoseOf(string owner, IReadOnlyList<string> labels, IReadOnlyList<string> badLabels)
    {
        var find = ChannelLabels.Finder(labels);
        var findBad = ChannelLabels.Finder(badLabels);
        LeaveOut(
            channel => find(channel.Label) < 0,
            $"not in the {owner}",
            $"Its channels are: {Wording.List(labels)}."
        );
        LeaveOut(channel => findBad(channel.Label) >= 0, $"marked bad in the {owner}", ClearMarks);
    }

    private void LeaveOut(Func<Channel, bool> isUnusable, string reason, string remedy)
    {
        string[] dropped = [.. Chosen.Where(isUnusable).Select(channel => channel.Label)];
        if (rows.Length - dropped.Length < Least)
        {
            throw new InputException(
                $"Localization needs at least {Least} electrodes, but {dropped.Length} of the {rows.Length} "
                    + $"are {reason}: {Wording.List(dropped, ChannelsListed)}. {remedy}"
            );
        }

        if (dropped.Length > 0)
            warnings.Add($"Left out, as {reason}: {Wording.List(dropped)}.");
        rows = [.. rows.Where(row => !isUnusable(recording.Channels[row]))];
    }
}
