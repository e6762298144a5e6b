using System.Xml.Linq;
using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Egi;

/// <summary>The channels of an MFF recording, with the volts that each stored unit stands for.</summary>
internal sealed class MffChannels(MffFolder folder, ReadOptions options, List<string> warnings)
{
    /// <summary>The channels that a description of one signal file, or of a segment, lists as bad, from 0.</summary>
    public static IEnumerable<int> Bad(XElement? description, int signalNumber) =>
        (description?.All("channels") ?? [])
            .Where(list => list.Attribute("exclusion")?.Value == "badChannels")
            .Where(list => (TextFile.Number(list.Attribute("signalBin")?.Value) ?? signalNumber) == signalNumber)
            .SelectMany(list => TextFile.Numbers(TextRows.Split(list.Value, ' ')).OfType<double>())
            .Select(number => (int)number - 1);

    /// <summary>The net's electrodes, in microvolts times the amplifier's measured gains.</summary>
    public (Channel[] Channels, double[] Gains) Net(int count, XElement? description)
    {
        var layout = folder.Xml("sensorLayout.xml")?.All("sensor") ?? [];
        string[] named = [.. layout.Where(XmlElectrodes.IsEgiChannel).Select(XmlElectrodes.EgiLabel)];
        string[] labels = [.. Enumerable.Range(0, count).Select(i => named.ElementAtOrDefault(i) ?? $"E{i + 1}")];
        var (channels, gains) = Units.Resolve(
            [.. labels.Select(label => (label, Units.Microvolts))],
            options,
            warnings
        );
        var calibration = description?.All("calibration").LastOrDefault(kind => kind.Text("type") == "GCAL");
        foreach (var (index, factor) in (calibration?.All("ch") ?? []).Take(count).Index())
            gains[index] *= TextFile.Number(factor.Value) ?? throw new InvalidDataException("a gain is not a number");
        return (Placed(channels), gains);
    }

    /// <summary>The inputs for heart, muscles and breathing.</summary>
    public (Channel[] Channels, double[] Gains) Physiology(int count)
    {
        XElement[] sensors = [.. folder.Xml("pnsSet.xml")?.All("sensor") ?? []];
        var signals = Enumerable.Range(0, count).Select(Signal).ToArray();
        Channel[] channels = [.. signals.Select(signal => new Channel(signal.Label, TypeOf(signal.Label)))];
        return (channels, [.. signals.Select(signal => Units.ToVolts(signal.Unit) ?? 1)]);

        (string Label, string Unit) Signal(int index) =>
            (
                sensors.ElementAtOrDefault(index)?.Text("name") ?? $"PNS{index + 1}",
                sensors.ElementAtOrDefault(index)?.Text("unit") ?? ""
            );
        static string TypeOf(string label) => ChannelTypes.Guess(label) is not "eeg" and var type ? type : "misc";
    }

    /// <summary>The two lists of sensors may name one differently, so they are joined by their order.</summary>
    private Channel[] Placed(Channel[] channels)
    {
        if (options.Electrodes is not null || folder.Xml("coordinates.xml") is not { } coordinates)
            return channels;
        var sensors = coordinates.All("sensor").ToLookup(XmlElectrodes.IsEgiChannel);
        var electrodes = sensors[true]
            .Zip(channels, (sensor, channel) => XmlElectrodes.Cartesian(sensor, channel.Label));
        var others = sensors[false].Select(sensor => XmlElectrodes.Cartesian(sensor, XmlElectrodes.EgiLabel(sensor)));
        var file = new Digitization("coordinates.xml", [.. electrodes.Concat(others).OfType<Electrode>()])
        {
            StatedAxes = Axes.Head,
            GivenAxes = Axes.Given(options),
        };
        return ElectrodeLayout.CanJoin(channels, file) ? ElectrodeLayout.Join(channels, file, warnings) : channels;
    }
}
