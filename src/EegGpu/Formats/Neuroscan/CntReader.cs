using EegGpu.Recordings;

namespace EegGpu.Formats.Neuroscan;

/// <summary>Reads Neuroscan's continuous files, with samples of 16 or 32 bits.</summary>
internal sealed class CntReader(BinaryFile file, CntHeader header, List<string> warnings)
{
    // The table begins with its type (1 byte), its length in bytes (4), and 4 more.
    public const int TableHeaderBytes = 9;

    // An entry begins with the stimulus (2 bytes), the function key (1), the pad and mark (1) and the place (4). From
    // the second type on, more follows; in the third, the place is in samples and not in bytes.
    public const int ShortEntryBytes = 8;
    public const int LongEntryBytes = 19;
    private const int TypeInSamples = 3;

    // The marks: the start and the end of a rejected span, and a stop of the recording.
    private const int Reject = 0xC;
    private const int Accept = 0xD;
    private const int Stop = 0xE;

    public static Recording Read(string path, ReadOptions options)
    {
        var file = BinaryFile.Open(path);
        List<string> warnings = [];
        return file.DisposeOnFailure(() => new CntReader(file, new CntHeader(file, warnings), warnings).Read(options));
    }

    private Recording Read(ReadOptions options)
    {
        LineEnds.RequireUnconverted(file, header.DataOffset);
        var stored = header.Channels;
        var (typed, unitGains) = Units.Resolve(
            [.. stored.Select(one => (one.Label, Units.Microvolts))],
            options,
            warnings
        );
        Channel[] channels = [.. typed.Zip(stored, (channel, one) => channel with { IsBad = one.IsBad })];
        double[] gains = [.. unitGains.Zip(stored, (gain, one) => gain * one.MicrovoltsPerStep)];
        var source = new BlockSamples(Blocks(), gains)
        {
            Offsets = [.. gains.Zip(stored, (gain, one) => -gain * one.Baseline)],
        };
        Entry[] entries = [.. Entries()];
        var recording = new Recording(source, channels, header.SampleRate, source.TotalSamples)
        {
            Format = $"Neuroscan CNT ({8 * header.Format.Size} bits)",
            Events = [.. entries.Select((_, index) => ToEvent(entries, index)).OfType<RecordingEvent>()],
            Warnings = warnings,
        };
        return recording.BreakAt(entries.Where(entry => entry.Mark == Stop).Select(entry => entry.Sample + 1));
    }

    private IEnumerable<SampleBlock> Blocks()
    {
        bool isMultiplexed = header.BlockSamples == 1;
        long length = isMultiplexed ? header.Samples : header.BlockSamples;
        for (long first = 0; length > 0 && first + length <= header.Samples; first += length)
            yield return new SampleBlock(
                file,
                header.DataOffset + first * header.FrameBytes,
                length,
                header.Format,
                isMultiplexed
            );
    }

    private IEnumerable<Entry> Entries()
    {
        if (header.EventTable is not { } table)
            yield break;
        byte[] start = file.Read(table, Math.Min(TableHeaderBytes, file.Length - table));
        if (start is not [1 or 2 or TypeInSamples, _, _, _, _, _, _, _, _])
        {
            warnings.Add("The table of events is damaged, so there are none.");
            yield break;
        }

        long stated = (long)NumberFormat.UInt32.One(start.AsSpan(1));
        long present = Math.Min(stated, file.Length - table - TableHeaderBytes);
        if (present < stated)
            warnings.Add("The file is cut off within its table of events. The whole ones were read.");
        int size = start[0] == 1 ? ShortEntryBytes : LongEntryBytes;
        long wraps = 0;
        long previous = 0;
        foreach (byte[] entry in file.Read(table + TableHeaderBytes, present / size * size).Chunk(size))
        {
            long place = (long)NumberFormat.UInt32.One(entry.AsSpan(4));
            if (previous - place > int.MaxValue && file.Length > uint.MaxValue)
                wraps += 1L << 32;
            previous = place;

            // The place is the end of the event's sample, as MNE and EEGLAB take it.
            long after = start[0] == TypeInSamples ? place : (wraps + place - header.DataOffset) / header.FrameBytes;
            int stimulus = (int)NumberFormat.UInt16.One(entry);
            yield return new Entry(
                Math.Max(0, after - 1),
                stimulus,
                Key: entry[2],
                Pad: entry[3] & 0xF,
                Mark: entry[3] >> 4
            );
        }
    }

    /// <summary>Null for the end of a rejected span.</summary>
    private RecordingEvent? ToEvent(Entry[] entries, int index)
    {
        var entry = entries[index];
        double onset = entry.Sample / header.SampleRate;
        if (entry is { Mark: Reject, Stimulus: 0 })
        {
            long end = entries.Skip(index).FirstOrDefault(later => later.Mark == Accept)?.Sample ?? header.Samples;
            return new RecordingEvent(onset, "BAD_rejected")
            {
                Duration = Math.Max(0, end - entry.Sample) / header.SampleRate,
            };
        }

        return entry switch
        {
            { Stimulus: 0, Mark: Accept } => null,
            { Stimulus: 0, Pad: > 0 } => new RecordingEvent(onset, $"KeyPad Response {entry.Pad}"),
            { Stimulus: 0, Key: > 0 } => new RecordingEvent(onset, $"KeyBoard Response {entry.Key}"),
            _ => new RecordingEvent(onset, Invariant($"{entry.Stimulus}")),
        };
    }

    private sealed record Entry(long Sample, int Stimulus, int Key, int Pad, int Mark);
}
