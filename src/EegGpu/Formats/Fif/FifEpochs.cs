using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>MNE's epochs in FIF: in each part, one matrix [epoch, channel, time] and an event for each epoch.</summary>
internal static class FifEpochs
{
    // An event is its sample, the code before it and its own code.
    private const int NumbersPerEvent = 3;

    public static Recording Read(IReadOnlyList<FifFile> parts, FifInfo info)
    {
        List<SampleBlock> epochs = [];
        List<RecordingEvent> events = [];
        double start = 0;
        foreach (var part in parts)
        {
            part.RequireWhole();
            var block = part.Root.FindFirst(FifBlockKind.Epochs);
            if (block is null)
                throw new InvalidDataException("a later part has no epochs");
            var data = block.Require(FifTagKind.Epoch);
            var (count, samples) = Size(data, info.Channels.Length, earlierSamples: epochs.FirstOrDefault()?.Samples);
            start = block.Require(FifTagKind.FirstSample).Number / info.SampleRate;

            foreach (var (i, label) in EventLabels(part).Take((int)count).Index())
                events.Add(new RecordingEvent(0, label) { Epoch = epochs.Count + i });
            long epochBytes = info.Channels.Length * samples * data.Format.Size;
            for (long epoch = 0; epoch < count; epoch++)
            {
                long offset = data.Offset + epoch * epochBytes;
                epochs.Add(new SampleBlock(data.File, offset, samples, data.Format, Multiplexed: false));
            }
        }

        long samplesPerEpoch = epochs.FirstOrDefault()?.Samples ?? 0;
        var source = new BlockSamples(epochs, info.Calibrations, samplesPerEpoch);
        return new Recording(source, info.Channels, info.SampleRate, samplesPerEpoch)
        {
            Format = "FIF (epochs)",
            IsEpoched = true,
            EpochCount = epochs.Count,
            StartTime = start,
            Events = events,
        };
    }

    /// <summary>The size of a part's matrix, which must agree with the channels and with any earlier part.</summary>
    private static (long Epochs, long Samples) Size(FifTag data, int channelCount, long? earlierSamples)
    {
        if (
            data.Shape is [var epochs, var channels, var samples]
            && channels == channelCount
            && samples > 0
            && (earlierSamples is null || samples == earlierSamples)
        )
            return (epochs, samples);
        throw new InvalidDataException("its epochs do not match its channels");
    }

    /// <summary>Each event's name or, if it has none, its code.</summary>
    private static IEnumerable<string> EventLabels(FifFile part)
    {
        var list = part.Root.FindFirst(FifBlockKind.Events);
        var names = NamesByCode(list?[FifTagKind.Comment]?.Text ?? "");
        double[] numbers = list?[FifTagKind.EventList]?.Numbers ?? [];
        var codes = numbers.Chunk(NumbersPerEvent).Select(row => Invariant($"{row[^1]}"));
        return codes.Select(code => names.GetValueOrDefault(code, code));
    }

    /// <summary>Names are stored as "name:code;name:code", and may have colons of their own.</summary>
    private static Dictionary<string, string> NamesByCode(string stored)
    {
        Dictionary<string, string> names = [];
        foreach (string pair in stored.Split(';'))
        {
            int colon = pair.LastIndexOf(':');
            if (colon >= 0)
                names.TryAdd(pair[(colon + 1)..], pair[..colon]);
        }

        return names;
    }
}
