using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Xdf;

/// <summary>Reads one signal of an XDF file, with the events of all its marker streams.</summary>
internal sealed class XdfReader(string path, ReadOptions options)
{
    public const string Format = "XDF";

    private readonly List<string> warnings = [];

    public Recording Read()
    {
        using var file = BinaryFile.OpenUnpacked(path);
        var streams = XdfFile.Streams(file, warnings);
        var signal = Choose([.. streams.Where(stream => stream.IsSignal)]);
        var unused = streams.Where(stream => stream != signal && !stream.IsMarkers && stream.HasSamples).ToArray();
        if (unused.Length > 0)
            warnings.Add($"Left out these streams (`Stream` chooses one): {Names(unused)}.");
        if (signal.ChannelCount > RecordingFile.MostChannels)
            throw new InvalidDataException($"its stream '{signal.Name}' claims {signal.ChannelCount} channels");

        using var stampFile = BinaryFile.Spool(path, spool => SpoolStamps(signal, new BinaryWriter(spool)));
        long count = stampFile.Length / sizeof(double);
        if (count < 2)
            throw new InputException($"{path} holds no signal: its stream '{signal.Name}' has a single sample.");
        var stampBlock = new SampleBlock(stampFile, 0, count, NumberFormat.Float64, Multiplexed: true);
        var stamps = new SampleTimes(new BlockSamples([stampBlock], [1]), row: 0, count);
        var timeline = new XdfTimeline(stamps, count, signal.NominalRate, warnings);
        RecordingEvent[] events =
        [
            .. streams.Where(stream => stream.IsMarkers).SelectMany(stream => Events(stream, timeline)),
        ];

        var (channels, gains) = Channels(signal);
        var values = BinaryFile.Spool(path, spool => signal.ReadSamples((_, sample) => spool.Write(sample)));
        return values.DisposeOnFailure(() =>
        {
            var block = new SampleBlock(values, 0, count, signal.Format!.Value, Multiplexed: true);
            var recording = new Recording(new BlockSamples([block], gains), channels, timeline.SampleRate, count)
            {
                Format = $"{Format} (stream '{signal.Name}')",
                Resumptions = timeline.Resumptions,
                Events = events,
                Warnings = warnings,
            };
            return Triggers.Add(recording, options, warnings);
        });
    }

    private static string Names(IEnumerable<XdfStream> streams) =>
        Wording.List(streams.Select(stream => $"'{stream.Name}'"));

    private static void SpoolStamps(XdfStream signal, BinaryWriter spool) =>
        signal.ReadSamples((time, _) => spool.Write(time));

    private static IEnumerable<RecordingEvent> Events(XdfStream stream, XdfTimeline timeline) =>
        stream.Markers().Select(marker => new RecordingEvent(timeline.OnsetOf(marker.Time), marker.Label));

    /// <summary>The one that is named or numbered; else the only one of EEG, or the only one at all.</summary>
    private XdfStream Choose(XdfStream[] signals)
    {
        if (signals.Length == 0)
            throw new InputException($"{path} holds no signal: none of its streams has numbers at a regular rate.");
        var eeg = Array.FindAll(signals, stream => stream.Type.Equals("EEG", StringComparison.OrdinalIgnoreCase));
        var named = Array.FindAll(signals, stream =>
            stream.Name.Equals(options.Stream, StringComparison.OrdinalIgnoreCase)
        );
        if (
            (
                options.Stream is not null ? named
                : eeg.Length > 0 ? eeg
                : signals
            )
            is [var only]
        )
            return only;
        if (int.TryParse(options.Stream, out int number) && signals.ElementAtOrDefault(number - 1) is { } numbered)
            return numbered;
        throw new InputException(
            $"{path} holds {Wording.Count(signals.Length, "signal")}. "
                + $"Choose one with `Stream`, by its name or its number from 1: {Names(signals)}."
        );
    }

    private (Channel[] Channels, double[] Gains) Channels(XdfStream signal)
    {
        var described = Enumerable.Range(0, signal.ChannelCount).Select(signal.Channels.ElementAtOrDefault).ToArray();
        var signals = described.Select(
            (one, i) => (one?.Text("label") is { Length: > 0 } label ? label : $"Ch{i + 1}", one?.Text("unit") ?? "")
        );
        var (guessed, gains) = Units.Resolve([.. signals], options, warnings);
        Channel[] channels =
        [
            .. guessed.Zip(described, (channel, one) => ChannelTypes.WithStated(channel, one?.Text("type"))),
        ];
        for (int i = 0; i < channels.Length; i++)
            gains[i] = channels[i].Type == "stim" ? 1 : gains[i];

        // The format's convention is millimetres, with x to the right and y to the nose.
        var locations = described.Select(one =>
            one?.Child("location") is { } at ? XmlElectrodes.Cartesian(at, "")?.Position : null
        );
        return (ElectrodeLayout.Place(channels, [.. locations], options, warnings), gains);
    }
}
