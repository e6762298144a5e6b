using System.Buffers.Binary;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Egi;

/// <summary>Reads EGI's simple binary export, continuous (versions 2, 4 and 6) or segmented (3, 5 and 7). It is big-endian throughout.</summary>
internal sealed class EgiReader(BinaryFile file)
{
    // Past the version and the date.
    private long position = 20;

    public static Recording Read(string path, ReadOptions options)
    {
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() => new EgiReader(file).Read(options));
    }

    private Recording Read(ReadOptions options)
    {
        int version = file.Int32(0, bigEndian: true),
            rate = Int16(),
            count = Int16(),
            _ = Int16(),
            bits = Int16(),
            range = Int16();
        var format = new NumberFormat(
            version < 4 ? NumberKind.Signed : NumberKind.Float,
            1 << (version / 2),
            BigEndian: true
        );
        bool isSegmented = version % 2 == 1;
        string[] categories = isSegmented
            ? [.. Enumerable.Range(0, Int16()).Select(_ => TextFile.Decode(Take(Take(1)[0])))]
            : [];
        int segments = isSegmented ? Int16() : 1;
        long samples = BinaryPrimitives.ReadUInt32BigEndian(Take(4));
        string[] codes = [.. Enumerable.Range(0, Int16()).Select(_ => TextFile.Decode(Take(4)).Trim(' ', '\0'))];

        List<string> warnings = [];
        long sampleBytes = (long)Math.Max(1, count + codes.Length) * format.Size,
            segmentBytes = 6 + samples * sampleBytes,
            left = file.Length - position;
        if (left < (isSegmented ? segments * (double)segmentBytes : samples * sampleBytes))
        {
            (segments, samples) = isSegmented ? ((int)(left / segmentBytes), samples) : (1, left / sampleBytes);
            warnings.Add(
                Invariant(
                    $"The file is cut off: it holds {(isSegmented ? Wording.Count(segments, "whole segment") : Wording.Count(samples, "whole sample"))}, and those were read."
                )
            );
        }

        List<SampleBlock> blocks = [];
        List<RecordingEvent> events = [];
        for (int segment = 0; segment < segments; segment++, position += samples * sampleBytes)
        {
            // A segment begins with its category, counted from 1, and its time in the session.
            if (
                isSegmented
                && categories.ElementAtOrDefault(BinaryPrimitives.ReadUInt16BigEndian(Take(6)) - 1) is { } category
            )
                events.Add(new RecordingEvent(0, category) { Epoch = segment });
            blocks.Add(new SampleBlock(file, position, samples, format, Multiplexed: true));
        }

        // With no bits and range the values are microvolts; otherwise they are steps of the converter.
        var (channels, gains) = Units.Resolve(
            [.. Enumerable.Range(1, count).Select(number => ($"E{number}", "µV"))],
            options,
            warnings
        );
        double step = bits != 0 && range != 0 ? Math.ScaleB(range, -bits) : 1;
        var recording = new Recording(
            new BlockSamples(blocks, [.. gains.Select(gain => gain * step), .. codes.Select(_ => 1.0)], samples),
            [.. channels, .. codes.Select(code => new Channel(code, "stim"))],
            rate,
            segments == 0 ? 0 : samples
        )
        {
            Format = "EGI simple binary",
            IsEpoched = isSegmented,
            EpochCount = segments,
            Warnings = warnings,
        };
        return recording with
        {
            Events = [.. events, .. Triggers.Find(recording, (row, _) => codes[row - count], countsStart: true)],
        };
    }

    private int Int16() => BinaryPrimitives.ReadUInt16BigEndian(Take(2));

    private byte[] Take(int length) => file.Read((position += length) - length, length);
}
