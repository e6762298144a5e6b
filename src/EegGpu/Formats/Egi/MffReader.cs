using System.Xml.Linq;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Egi;

/// <summary>Reads EGI's Metafile Format: continuous with pauses, cut into segments, or averaged.</summary>
internal sealed class MffReader(MffFolder folder, ReadOptions options) : IDisposable
{
    // A recording has the net's signals in one file, and perhaps physiological ones in another.
    private const int MostSignals = 2;

    private readonly List<string> warnings = [];
    private readonly List<Part> parts = [];

    private MffSignal Net => parts[0].Signal;

    public static Recording Read(string path, ReadOptions options)
    {
        var reader = new MffReader(new MffFolder(path), options);
        return reader.DisposeOnFailure(reader.Read);
    }

    public void Dispose() => parts.ForEach(part => part.Signal.Dispose());

    private Recording Read()
    {
        OpenSignals();
        var timeline = new MffTimeline(folder, Net, warnings);
        MffSegment[] segments = [.. timeline.Segments()];
        var recording = segments switch
        {
            [] => Continuous(timeline),
            [{ AveragedTrials: not null }, ..] => Average(segments),
            _ => Segmented(segments, timeline),
        };
        return recording with { Files = folder.Used, Warnings = warnings };
    }

    private void OpenSignals()
    {
        for (int number = 1; number <= MostSignals; number++)
        {
            if (folder.Find($"signal{number}.bin") is not { } path)
                continue;
            var description = folder.Xml($"info{number}.xml");
            bool isNet = description?.All("PNSData").Any() != true;
            int place = isNet && !parts.Any(part => part.IsNet) ? 0 : parts.Count;
            parts.Insert(place, new Part(new MffSignal(path, warnings), number, description, isNet));
        }

        if (parts.Count == 0 || Net.Blocks.Count == 0)
            throw new InputException($"{folder.Path} holds no signal in signal1.bin. Copy the whole folder again.");
    }

    private Recording Continuous(MffTimeline timeline)
    {
        List<Resumption> resumptions = [];
        long sample = 0;
        foreach (var (before, epoch) in timeline.Epochs.Zip(timeline.Epochs.Skip(1)))
        {
            sample += before.Samples;
            resumptions.Add(new Resumption(sample, epoch.Begin));
        }

        return Open(timeline.Epochs, timeline.Epochs.Sum(epoch => epoch.Samples), segment: null) with
        {
            Format = "EGI MFF",
            StartTime = timeline.Epochs[0].Begin,
            Resumptions = resumptions,
            Events = [.. timeline.Events()],
        };
    }

    private Recording Average(MffSegment[] averages)
    {
        string? condition = options.Condition ?? (options.AnyCondition ? "1" : null);
        var average = averages[Conditions.Choose([.. averages.Select(one => one.Category)], condition, folder.Path)];
        return Open([average.Epoch], average.Epoch.Samples, average.Element) with
        {
            Format = $"EGI MFF (evoked, '{average.Category}')",
            StartTime = average.StartTime,
            AveragedTrials = average.AveragedTrials ?? 1,
        };
    }

    private Recording Segmented(MffSegment[] all, MffTimeline timeline)
    {
        MffSegment[] good = [.. all.Where(segment => !segment.IsBad).OrderBy(segment => segment.Epoch.Begin)];
        if (good.Length < all.Length)
            warnings.Add($"Left out {all.Length - good.Length} of {all.Length} segments, which the file marks as bad.");
        if (good.DistinctBy(segment => (segment.Epoch.Samples, segment.StartTime)).Count() != 1)
            throw new InputException(
                $"{folder.Path} has no good segments, or they differ in length. Export the continuous recording."
            );

        RecordingEvent[] markers = [.. timeline.Events()];
        double seconds = good[0].Epoch.Samples / (double)Net.SampleRate;
        return Open([.. good.Select(segment => segment.Epoch)], good[0].Epoch.Samples, segment: null) with
        {
            Format = "EGI MFF (segments)",
            IsEpoched = true,
            EpochCount = good.Length,
            StartTime = good[0].StartTime,
            Events = [.. good.SelectMany(EventsOf)],
        };

        IEnumerable<RecordingEvent> EventsOf(MffSegment segment, int epoch) =>
            markers
                .Where(marker => marker.Onset >= segment.Epoch.Begin && marker.Onset < segment.Epoch.Begin + seconds)
                .Select(marker => marker with { Onset = marker.Onset - segment.Epoch.Begin + segment.StartTime })
                .Prepend(new RecordingEvent(0, segment.Category))
                .Select(marker => marker with { Epoch = epoch });
    }

    /// <summary>These epochs end to end, of the net and of any physiology that was sampled with it.</summary>
    private Recording Open(MffEpoch[] epochs, long samples, XElement? segment)
    {
        var (channels, source) = OpenPart(parts[0], epochs, samples, segment);
        if (parts is [_, var other])
        {
            bool isAlike = other.Signal.SampleRate == Net.SampleRate && other.Signal.Blocks.Count == Net.Blocks.Count;
            long missing = Net.Blocks.Zip(other.Signal.Blocks, (one, two) => Math.Abs(one.Samples - two.Samples)).Sum();
            if (isAlike && missing <= 1)
            {
                var (more, lower) = OpenPart(other, epochs, samples, segment);
                (channels, source) = ([.. channels, .. more], new StackedSamples(source, channels.Length, lower));
            }
            else
            {
                warnings.Add($"Left out signal{other.Number}.bin, as it was not sampled in step with the EEG.");
                other.Signal.Dispose();
            }
        }

        return new Recording(source, channels, Net.SampleRate, samples);
    }

    private (Channel[], SampleSource) OpenPart(Part part, MffEpoch[] epochs, long samples, XElement? segment)
    {
        var reader = new MffChannels(folder, options, warnings);
        int count = part.Signal.ChannelCount;
        var (channels, gains) = part.IsNet ? reader.Net(count, part.Description) : reader.Physiology(count);
        var bad = MffChannels
            .Bad(part.Description, part.Number)
            .Union(MffChannels.Bad(segment, part.Number))
            .ToHashSet();
        var blocks = epochs.SelectMany(epoch => part.Signal.Blocks.GetRange(epoch.FirstBlock, epoch.BlockCount));

        // Net Station may write one sample too few of the physiology, which then reads as zero, as in MNE.
        var padding = new SampleBlock(
            File: null,
            0,
            part == parts[0] ? 0 : 1,
            NumberFormat.Float32,
            Multiplexed: false
        );
        var source = new BlockSamples(blocks.Append(padding), gains, samples);
        return ([.. channels.Select((channel, i) => channel with { IsBad = bad.Contains(i) })], source);
    }

    private sealed record Part(MffSignal Signal, int Number, XElement? Description, bool IsNet);
}
