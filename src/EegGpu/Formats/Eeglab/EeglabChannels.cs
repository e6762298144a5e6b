using EegGpu.Electrodes;
using EegGpu.Formats.Positions;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>The labels, types and positions of a dataset's channels, from its chanlocs and chaninfo.</summary>
internal static class EeglabChannels
{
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
        var axes = Axes.Given(options) is null ? StatedAxes(eeg) : Axes.Head;
        var positions = Positions(locations, axes);
        Channel[] channels =
        [
            .. guessed.Zip(locations, (channel, at) => ChannelTypes.WithStated(channel, at.Type?.Text)),
        ];

        // EEGLAB has no units: everything but a trigger is taken as microvolts, as MNE takes it.
        double gain = Units.Require(options.Unit ?? Units.Microvolts);
        double[] gains = [.. channels.Select(channel => channel.Type == "stim" ? 1 : gain)];
        return (ElectrodeLayout.Place(channels, positions, options, warnings), gains);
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

    /// <summary>EEGLAB's own frame has X to the nose and Y to the left ear, unless nosedir says otherwise.</summary>
    private static Axes StatedAxes(MatValue eeg) =>
        eeg["chaninfo"]?["nosedir"]?.Text?.ToUpperInvariant() switch
        {
            "+Y" => Axes.Head,
            "-X" => new Axes("PRS"),
            "-Y" => new Axes("LPS"),
            _ => Axes.NoseAlongX,
        };

    /// <summary>From the Cartesian coordinates or, if no channel has those, the polar ones.</summary>
    private static Point3?[] Positions(Location[] locations, Axes axes)
    {
        Point3?[] positions = [.. locations.Select(Cartesian)];
        if (positions.All(place => place is null))
            positions = [.. locations.Select(Polar)];
        return [.. positions.Select(place => place is { } known ? axes.ToHead * known : place)];
    }

    private static Point3? Cartesian(Location location) =>
        location.X?.Number is { } x && location.Y?.Number is { } y && location.Z?.Number is { } z
            ? new Point3(x, y, z)
            : null;

    /// <summary>In the same frame as the Cartesian ones.</summary>
    private static Point3? Polar(Location location) =>
        location.Theta?.Number is { } theta && location.Radius?.Number is { } radius
            ? Axes.NoseAlongX.ToHead.Transposed * Angles.FromPolar(theta, radius)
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
