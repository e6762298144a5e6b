using System.Buffers.Binary;
using EegGpu.Recordings;

namespace EegGpu.Formats.Egi;

/// <summary>Reads EGI's simple binary export, continuous or segmented. A segment is [time, channel].</summary>
internal sealed class EgiReader(BinaryFile file, EgiHeader header)
{
    // In a segmented file, each begins with its category (int16, counted from 1) and its time in the session (int32).
    private const int SegmentHeaderBytes = 6;

    private readonly List<string> warnings = [];

    /// <summary>One sample of every channel and event code.</summary>
    private long SampleBytes => (long)Math.Max(1, header.ChannelCount + header.EventCodes.Length) * header.Format.Size;

    public static Recording Read(string path, ReadOptions options)
    {
        var file = BinaryFile.Open(path);
        return file.DisposeOnFailure(() => new EgiReader(file, new EgiHeader(file)).Read(options));
    }

    private Recording Read(ReadOptions options)
    {
        LineEnds.RequireUnconverted(file, header.DataOffset);
        var (segments, samples) = WholeData();
        var (blocks, categories) = FindSegments(segments, samples);
        var (channels, gains) = Channels(options);
        var source = new BlockSamples(blocks, gains, samplesPerEpoch: samples);
        var recording = new Recording(source, channels, header.SampleRate, segments == 0 ? 0 : samples)
        {
            Format = "EGI simple binary",
            IsEpoched = header.IsSegmented,
            EpochCount = segments,
            Warnings = warnings,
        };
        var triggers = Triggers.OfNamedLines(recording, row => header.EventCodes[row - header.ChannelCount]);
        return recording with { Events = [.. categories, .. triggers] };
    }

    /// <summary>What the header states or, of a file that is cut off, what is whole.</summary>
    private (int Segments, long Samples) WholeData()
    {
        int segments = header.Segments;
        long samples = header.SamplesPerSegment;
        long present = file.Length - header.DataOffset;
        long segmentBytes = SegmentHeaderBytes + samples * SampleBytes;
        if (header.IsSegmented && present < segments * (double)segmentBytes)
        {
            segments = (int)(present / segmentBytes);
            WarnOfCut(Wording.Count(segments, "whole segment"));
        }
        else if (!header.IsSegmented && present < samples * SampleBytes)
        {
            samples = present / SampleBytes;
            WarnOfCut(Wording.Count(samples, "whole sample"));
        }

        return (segments, samples);

        void WarnOfCut(string whole) => warnings.Add($"The file is cut off: it holds {whole}, and those were read.");
    }

    /// <summary>Where each segment's samples lie, and an event that names its category.</summary>
    private (List<SampleBlock> Blocks, List<RecordingEvent> Categories) FindSegments(int segments, long samples)
    {
        List<SampleBlock> blocks = [];
        List<RecordingEvent> categories = [];
        long position = header.DataOffset;
        for (int segment = 0; segment < segments; segment++)
        {
            if (header.IsSegmented)
            {
                int number = BinaryPrimitives.ReadUInt16BigEndian(file.Read(position, SegmentHeaderBytes));
                if (header.Categories.ElementAtOrDefault(number - 1) is { } category)
                    categories.Add(new RecordingEvent(0, category) { Epoch = segment });
                position += SegmentHeaderBytes;
            }

            blocks.Add(new SampleBlock(file, position, samples, header.Format, Multiplexed: true));
            position += samples * SampleBytes;
        }

        return (blocks, categories);
    }

    /// <summary>The electrodes, which the file does not name, and then a trigger channel for each event code.</summary>
    private (Channel[] Channels, double[] Gains) Channels(ReadOptions options)
    {
        var signals = Enumerable.Range(1, header.ChannelCount).Select(number => ($"E{number}", Units.Microvolts));
        var (electrodes, unitGains) = Units.Resolve([.. signals], options, warnings);
        Channel[] triggers = [.. header.EventCodes.Select(code => new Channel(code, "stim"))];
        double[] gains = [.. unitGains.Select(gain => gain * header.MicrovoltsPerStep), .. triggers.Select(_ => 1.0)];
        return ([.. electrodes, .. triggers], gains);
    }
}
