using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Continuous data in FIF: a series of buffers, each [time, channel], of which some may be skipped.</summary>
internal static class FifRaw
{
    public static readonly FifBlockKind[] BlockKinds =
    [
        FifBlockKind.RawData,
        FifBlockKind.ContinuousData,
        FifBlockKind.ShieldedRawData,
    ];

    // A skip takes no room in the file, so its length cannot bound one. More values than this, which is over an hour of
    // 400 channels at 1 kHz, or than so many times those that are stored, are taken as damage.
    private const double MostSkippedValues = 2e9;
    private const double MostSkippedPerStored = 1000;

    public static Recording Read(IReadOnlyList<FifFile> parts, FifInfo info, ReadOptions options, List<string> warnings)
    {
        var (blocks, firstSample) = Buffers(parts, info.Channels.Length);
        double[] gains = [.. info.Calibrations.Zip(info.Ranges, (calibration, range) => calibration * range)];
        var source = new BlockSamples(blocks, gains);
        var recording = new Recording(source, info.Channels, info.SampleRate, source.TotalSamples)
        {
            Format = "FIF (raw)",
        };

        var annotations = Annotations(parts[0], firstTime: firstSample / info.SampleRate);
        var joins = annotations.Where(marker => marker.Label == Joins.Label);
        recording = recording with { Events = annotations };
        if (!info.IsOwn || options.TriggerMask is not null)
            recording = Triggers.Add(recording, options, warnings, TriggerRows(info.Channels));
        return recording.BreakAt(SkipEdges(blocks, info.SampleRate).Concat(joins));
    }

    /// <summary>The buffers of all the parts, and their first sample's number since acquisition began.</summary>
    private static (List<SampleBlock> Blocks, double FirstSample) Buffers(IReadOnlyList<FifFile> parts, int channels)
    {
        List<SampleBlock> blocks = [];
        double firstSample = parts[0].Root.FindFirst(BlockKinds)?[FifTagKind.FirstSample]?.Number ?? 0;
        double skipped = 0;
        foreach (var tag in parts.SelectMany(part => part.Root.FindFirst(BlockKinds)?.Tags ?? []))
        {
            if (tag.Kind == FifTagKind.DataSkip)
                skipped += tag.Number;
            if (tag.Kind != FifTagKind.DataBuffer)
                continue;

            // Skipped buffers are as long as the next one. At the start they only delay it; later they read as zeros,
            // as in MNE.
            long samples = tag.Length / tag.Format.Size / channels;
            if (skipped is < 0 or > int.MaxValue)
                throw new InvalidDataException(Invariant($"it skips {skipped} buffers"));
            if (blocks.Count == 0)
                firstSample += skipped * samples;
            else if (skipped > 0)
                blocks.Add(new SampleBlock(File: null, 0, (long)skipped * samples, tag.Format, Multiplexed: true));
            blocks.Add(new SampleBlock(tag.File, tag.Offset, samples, tag.Format, Multiplexed: true));
            skipped = 0;
        }

        RequireBelievableSkips(blocks, channels);
        return (blocks, firstSample);
    }

    private static void RequireBelievableSkips(List<SampleBlock> blocks, int channels)
    {
        double skipped = blocks.Where(block => block.File is null).Sum(block => (double)block.Samples);
        double stored = blocks.Where(block => block.File is not null).Sum(block => (double)block.Samples);
        if (skipped * channels > MostSkippedValues || skipped > MostSkippedPerStored * stored)
            throw new InvalidDataException(Invariant($"it claims to skip {skipped:N0} samples, and holds {stored:N0}"));
    }

    /// <summary>Nameless markers at both ends of each run of skipped buffers.</summary>
    private static IEnumerable<RecordingEvent> SkipEdges(List<SampleBlock> blocks, double rate)
    {
        long start = 0;
        foreach (var block in blocks)
        {
            long end = start + block.Samples;
            if (block.File is null)
            {
                yield return new RecordingEvent(start / rate, "");
                yield return new RecordingEvent(end / rate, "");
            }

            start = end;
        }
    }

    /// <summary>Neuromag repeats its trigger lines, one a channel, beside their sum. The sum is enough.</summary>
    private static int[] TriggerRows(Channel[] channels)
    {
        int[] all = Triggers.Rows(channels);
        int[] sums = [.. all.Where(row => channels[row].Label is "STI 014" or "STI101")];
        return sums.Length > 0 ? [sums[^1]] : all;
    }

    /// <summary>Timed from the first sample. The file times them from when acquisition began.</summary>
    private static List<RecordingEvent> Annotations(FifFile file, double firstTime)
    {
        var block = file.Root.FindFirst(FifBlockKind.Annotations);
        if (block?[FifTagKind.Onsets] is not { Length: > 0 } onsetTag)
            return [];
        double[] onsets = onsetTag.Numbers;
        double[] ends = block.Require(FifTagKind.Ends).Numbers;
        string[] labels = block.Require(FifTagKind.Comment).Names;
        List<RecordingEvent> annotations = [];
        foreach (var (onset, end, label) in onsets.Zip(ends, labels))
            annotations.Add(new RecordingEvent(onset - firstTime, label) { Duration = end - onset });
        return annotations;
    }
}
