using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats.Positions;

/// <summary>Gives channels their positions, from any source, in the head frame and in metres.</summary>
internal static class ElectrodeLayout
{
    // How many labels of each side an error shows. A choice: enough to see how they are spelt.
    private const int MostListed = 5;

    // Fewer channels called E1, E2 and so on are not taken for an EGI net. A choice.
    private const int SmallestNet = 16;

    private const string OwnSource = "the recording";

    // What EGI's nets call their reference, which is their last channel, when they do not number it.
    private static readonly string[] VertexNames = ["CZ", "VREF", "VERTEX", "VERTEX REFERENCE"];

    /// <summary>
    /// Positions that a recording stores beside its channels, with the nose at +y as far as it says. They are passed
    /// over if the options name a file of electrodes.
    /// </summary>
    public static Channel[] Place(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Point3?> positions,
        ReadOptions options,
        ICollection<string> warnings
    )
    {
        Channel[] placed = [.. channels.Select(channel => channel with { Position = null })];
        if (options.Electrodes is not null)
            return placed;
        int[] known = [.. Enumerable.Range(0, channels.Count).Where(i => IsKnown(positions[i]))];
        var electrodes = known.Select(i => new Electrode(channels[i].Label, positions[i]!.Value));
        var file = new Digitization(OwnSource, [.. electrodes])
        {
            StatedAxes = Axes.Head,
            GivenAxes = Axes.Given(options),
        };
        var toHead = HeadFrame.Find(file, warnings);
        foreach (int i in known)
            placed[i] = channels[i] with { Position = toHead.Move(positions[i]!.Value), PositionSource = OwnSource };
        return placed;
    }

    /// <summary>Whether any of a file's labels is a channel's.</summary>
    public static bool CanJoin(IReadOnlyList<Channel> channels, Digitization file) =>
        MatchLabels(channels, file.Electrodes).Any(row => row >= 0);

    /// <summary>Says which labels failed to meet, as a sentence.</summary>
    public static string Mismatch(IReadOnlyList<Channel> channels, Digitization file) =>
        $"No label in {file.Source} ({Wording.List(file.Electrodes.Select(site => site.Label), MostListed)}) "
        + $"is a channel of the recording ({Wording.List(channels.Select(channel => channel.Label), MostListed)}).";

    /// <summary>
    /// Positions from a file of their own, joined to the channels by label. They replace all others, since two sources
    /// never share a frame exactly.
    /// </summary>
    public static Channel[] Join(IReadOnlyList<Channel> channels, Digitization file, ICollection<string> warnings)
    {
        Electrode[] electrodes = [.. file.Electrodes.Where(electrode => IsKnown(electrode.Position))];
        int[] rows = MatchLabels(channels, electrodes);
        if (rows.All(row => row < 0))
            throw new InputException(
                $"{Mismatch(channels, file)} Positions are joined by label, so rename one or the other."
            );
        RequireOnePositionEach(electrodes, rows, file.Source);
        string[] missing = [.. channels.Where((channel, i) => rows[i] < 0 && channel.IsEeg).Select(one => one.Label)];
        if (missing.Length > 0)
            warnings.Add($"{file.Source} has no position for {Wording.List(missing)}.");

        // Head-shape points may lie on the face and neck, and would mislead the fit.
        Electrode[] onScalp = [.. electrodes.Where((electrode, row) => rows.Contains(row) || !IsHeadShape(electrode))];
        var toHead = HeadFrame.Find(file with { Electrodes = onScalp }, warnings);
        return [.. channels.Zip(rows, Placed)];

        Channel Placed(Channel channel, int row)
        {
            if (row < 0)
                return channel with { Position = null, PositionSource = null };
            return channel with { Position = toHead.Move(electrodes[row].Position), PositionSource = file.Source };
        }
    }

    /// <summary>
    /// Positions that should be in the head frame already. A wrong unit is put right, and the user's axes apply to
    /// those that no other step has placed.
    /// </summary>
    public static Channel[] InMetres(IReadOnlyList<Channel> channels, Axes? given, ICollection<string> warnings)
    {
        var turn = (given is { } axes && channels.All(one => one.PositionSource is null) ? axes : Axes.Head).ToHead;
        Point3[] positions = [.. channels.Select(channel => channel.Position).OfType<Point3>()];
        double radius = Sphere.Fit(positions)?.Radius ?? Sphere.Standard.Radius;
        double scale = HeadFrame.MetresPerUnit(radius) ?? Sphere.Standard.Radius / radius;
        if (scale != 1)
            warnings.Add(
                Invariant($"The recording's positions lie on a sphere of radius {radius:G3}, so they are not metres. ")
                    + Invariant($"They were multiplied by {scale:G3}.")
            );
        return [.. channels.Select(Scaled)];

        Channel Scaled(Channel channel) =>
            channel with
            {
                Position = channel.Position is { } place ? turn * place * scale : null,
                PositionSource = channel.Position is null ? null : channel.PositionSource ?? OwnSource,
            };
    }

    /// <summary>Positions on the standard head, for the EEG channels that have 10-05 labels.</summary>
    public static Channel[] Standard(IReadOnlyList<Channel> channels)
    {
        var names = new ElectrodeNames([.. channels.Select(channel => channel.Label)]);
        return [.. channels.Select(Placed)];

        Channel Placed(Channel channel)
        {
            if (channel.IsEeg && names.Standard(channel.Label) is { } place)
                return channel with { Position = place, PositionSource = "10-05 system" };
            return channel;
        }
    }

    // Files write a missing position as zeros as often as NaN.
    private static bool IsKnown(Point3? position) => position is { IsFinite: true, Length: > 0 };

    private static bool IsHeadShape(Electrode electrode) =>
        electrode.Label.StartsWith("HEADSHAPE", StringComparison.OrdinalIgnoreCase);

    /// <summary>For each channel, its row among the electrodes, or -1.</summary>
    private static int[] MatchLabels(IReadOnlyList<Channel> channels, IReadOnlyList<Electrode> electrodes)
    {
        string[] channelLabels = [.. channels.Select(channel => channel.Label)];
        string[] electrodeLabels = [.. electrodes.Select(electrode => electrode.Label)];
        var names = new ElectrodeNames(channelLabels);
        var find = ChannelLabels.Finder(electrodeLabels);
        int[] rows = [.. channelLabels.Select(RowOf)];
        if (VertexOf(channelLabels) is >= 0 and var channel && rows[channel] < 0)
        {
            int vertex = VertexOf(electrodeLabels);
            bool haveOneNet =
                NetSize(channelLabels) >= SmallestNet && NetSize(channelLabels) == NetSize(electrodeLabels);
            if (haveOneNet && !rows.Contains(vertex))
                rows[channel] = vertex;
        }

        return rows;

        // The label as it stands, or else without the reference that the channels share.
        int RowOf(string label)
        {
            int row = find(label);
            return row >= 0 ? row : find(names.Electrode(label));
        }
    }

    /// <summary>Where the reference of an EGI net is: by its name, or else as the highest number. Else -1.</summary>
    private static int VertexOf(string[] labels)
    {
        int named = Array.FindIndex(labels, IsVertexName);
        return named >= 0 ? named : Array.IndexOf(labels, $"E{NetSize(labels)}");
    }

    /// <summary>The channels of an EGI net with its reference, whether that is numbered or named.</summary>
    private static int NetSize(string[] labels)
    {
        var numbers = labels.Select(label => label is ['E', .. var rest] && int.TryParse(rest, out int n) ? n : 0);
        return numbers.DefaultIfEmpty().Max() + (labels.Any(IsVertexName) ? 1 : 0);
    }

    private static bool IsVertexName(string label) => VertexNames.Contains(ChannelLabels.Key(label));

    private static void RequireOnePositionEach(Electrode[] electrodes, int[] usedRows, string source)
    {
        var find = ChannelLabels.Finder([.. electrodes.Select(electrode => electrode.Label)]);
        foreach (var electrode in electrodes)
        {
            int firstRow = find(electrode.Label);
            if (usedRows.Contains(firstRow) && electrodes[firstRow].Position != electrode.Position)
                throw new InputException($"{source} gives two different positions for {electrode.Label}. Keep one.");
        }
    }
}
