using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>A point of an electrode file, in its own unit. The nose is at +y, as far as the format says.</summary>
internal sealed record Electrode(string Label, Point3 Position);

/// <summary>Gives channels their positions, from any source, in the head frame and in metres.</summary>
internal static class ElectrodeLayout
{
    // How many labels of each side an error shows. A choice: enough to see how they are spelt.
    private const int MostListed = 5;

    /// <summary>Positions that a recording stores beside its channels.</summary>
    public static Channel[] Place(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Point3?> positions,
        string source,
        ICollection<string> warnings
    )
    {
        int[] known = [.. Enumerable.Range(0, channels.Count).Where(i => IsKnown(positions[i]))];
        Electrode[] electrodes = [.. known.Select(i => new Electrode(channels[i].Label, positions[i]!.Value))];
        var toHead = HeadFrame.Find(electrodes, source, warnings);

        Channel[] placed = [.. channels.Select(channel => channel with { Position = null })];
        foreach (int i in known)
            placed[i] = channels[i] with { Position = toHead(positions[i]!.Value), PositionSource = source };
        return placed;
    }

    /// <summary>
    /// Positions from a file of their own, joined to the channels by label. They replace all others, since two sources
    /// never share a frame exactly.
    /// </summary>
    public static Channel[] Join(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Electrode> electrodes,
        string source,
        ICollection<string> warnings
    )
    {
        electrodes = [.. electrodes.Where(electrode => IsKnown(electrode.Position))];
        int[] rows = MatchLabels(channels, electrodes, source);
        Channel[] missing = [.. channels.Where((channel, i) => rows[i] < 0 && channel.IsEeg)];
        if (missing.Length > 0)
            warnings.Add($"{source} has no position for {Wording.List(missing.Select(channel => channel.Label))}.");

        // Head-shape points may lie on the face and neck, and would mislead the fit.
        Electrode[] onScalp = [.. electrodes.Where((electrode, row) => rows.Contains(row) || !IsHeadShape(electrode))];
        var toHead = HeadFrame.Find(onScalp, source, warnings);
        return [.. channels.Zip(rows, Placed)];

        Channel Placed(Channel channel, int row)
        {
            if (row < 0)
                return channel with { Position = null, PositionSource = null };
            return channel with { Position = toHead(electrodes[row].Position), PositionSource = source };
        }
    }

    /// <summary>Positions that are already in the head frame, where only a wrong unit is put right.</summary>
    public static Channel[] InMetres(IReadOnlyList<Channel> channels, ICollection<string> warnings)
    {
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
                Position = channel.Position * scale,
                PositionSource = channel.Position is null ? null : channel.PositionSource ?? "the recording",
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
    private static int[] MatchLabels(
        IReadOnlyList<Channel> channels,
        IReadOnlyList<Electrode> electrodes,
        string source
    )
    {
        string[] channelLabels = [.. channels.Select(channel => channel.Label)];
        string[] electrodeLabels = [.. electrodes.Select(electrode => electrode.Label)];
        var names = new ElectrodeNames(channelLabels);
        var find = ChannelLabels.Finder(electrodeLabels);
        int[] rows = [.. channelLabels.Select(RowOf)];
        if (rows.All(row => row < 0))
            throw new InputException(
                $"No label in {source} ({Wording.List(electrodeLabels, MostListed)}) "
                    + $"is a channel of the recording ({Wording.List(channelLabels, MostListed)}). "
                    + "Positions are joined by label, so rename one or the other."
            );

        foreach (var electrode in electrodes)
        {
            int firstRow = find(electrode.Label);
            if (rows.Contains(firstRow) && electrodes[firstRow].Position != electrode.Position)
                throw new InputException($"{source} gives two different positions for {electrode.Label}. Keep one.");
        }

        return rows;

        // The label as it stands, or else without the reference that all the channels share.
        int RowOf(string label)
        {
            int row = find(label);
            return row >= 0 ? row : find(names.Electrode(label));
        }
    }
}
