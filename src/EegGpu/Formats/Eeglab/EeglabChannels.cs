using EegGpu.Electrodes;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>The labels, types and positions of a dataset's channels, from its chanlocs and chaninfo.</summary>
internal static class EeglabChannels
{
    // What chaninfo.nosedir may be, in order of the quarter turns that each calls for.
    private static readonly string[] NoseDirections = ["+X", "+Y", "-X", "-Y"];

    public static (Channel[] Channels, double[] Gains) Read(
        MatValue eeg,
        int count,
        ReadOptions options,
        List<string> warnings
    )
    {
        var locations = Locations(eeg["chanlocs"], count);
        var signals = locations.Select((location, i) => (LabelOf(location, i), Units.Microvolts));
        var (guessed, _) = Units.Resolve([.. signals], options, warnings);
        var positions = Positions(locations, eeg);
        Channel[] channels = [.. guessed.Zip(locations, WithStatedType)];

        // EEGLAB has no units: everything but a trigger is taken as microvolts, as MNE takes it.
        double gain = Units.Require(options.Unit ?? Units.Microvolts);
        double[] gains = [.. channels.Select(channel => channel.Type == "stim" ? 1 : gain)];
        return (ElectrodeLayout.Place(channels, positions, "the recording", warnings), gains);
    }

    /// <summary>One for each channel, however few chanlocs has.</summary>
    private static Location[] Locations(MatValue? chanlocs, int count)
    {
        var labels = Column("labels");
        var types = Column("type");
        var x = Column("X");
        var y = Column("Y");
        var z = Column("Z");
        var theta = Column("theta");
        var radius = Column("radius");
        var rows = Enumerable.Range(0, count);
        return [.. rows.Select(i => new Location(labels[i], types[i], x[i], y[i], z[i], theta[i], radius[i]))];

        MatValue?[] Column(string name)
        {
            var values = chanlocs?.Field(name) ?? [];
            return [.. Enumerable.Range(0, count).Select(values.ElementAtOrDefault)];
        }
    }

    private static string LabelOf(Location location, int index)
    {
        string? label = location.Label?.Label?.Trim();
        return string.IsNullOrEmpty(label) ? $"EEG {index:000}" : label;
    }

    /// <summary>A stated type overrules the guess from the label, unless it is only EEG.</summary>
    private static Channel WithStatedType(Channel channel, Location location)
    {
        string? stated = ChannelTypes.Named(location.Type?.Text);
        return stated is null or "eeg" ? channel : channel with { Type = stated };
    }

    /// <summary>From the Cartesian coordinates or, if no channel has those, the polar ones.</summary>
    private static Point3?[] Positions(Location[] locations, MatValue eeg)
    {
        Point3?[] positions = [.. locations.Select(Cartesian)];
        if (positions.All(place => place is null))
            positions = [.. locations.Select(Polar)];
        string nose = eeg["chaninfo"]?["nosedir"]?.Text?.ToUpperInvariant() ?? "+X";
        int turns = Math.Max(0, Array.IndexOf(NoseDirections, nose));
        return [.. positions.Select(place => place is { } known ? Angles.TurnRight(known, turns) : place)];
    }

    /// <summary>EEGLAB's own frame has X to the nose and Y to the left ear.</summary>
    private static Point3? Cartesian(Location location) =>
        location.X?.Number is { } front && location.Y?.Number is { } left && location.Z?.Number is { } up
            ? new Point3(-left, front, up)
            : null;

    private static Point3? Polar(Location location) =>
        location.Theta?.Number is { } theta && location.Radius?.Number is { } radius
            ? Angles.FromPolar(theta, radius)
            : null;

    /// <summary>One element of chanlocs. Any field may be missing.</summary>
    private sealed record Location(
        MatValue? Label,
        MatValue? Type,
        MatValue? X,
        MatValue? Y,
        MatValue? Z,
        MatValue? Theta,
        MatValue? Radius
    );
}
