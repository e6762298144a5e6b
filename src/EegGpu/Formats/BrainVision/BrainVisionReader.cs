using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.BrainVision;

/// <summary>
/// Reads the BrainVision Core Data Format (Brain Products): a .vhdr header, its .vmrk markers and its samples.
/// </summary>
internal sealed class BrainVisionReader(IniFile header)
{
    private const double MicrosecondsPerSecond = 1e6;

    // The types of marker for where recording took up again, and for a segment's time zero.
    public const string NewSegment = "New Segment";
    public const string TimeZero = "Time 0";

    private readonly List<string> warnings = [];

    private bool IsVAmp => header.Path.EndsWith(".ahdr", StringComparison.OrdinalIgnoreCase);

    public static Recording Read(string path, ReadOptions options) =>
        new BrainVisionReader(new IniFile(path)).Read(options);

    private Recording Read(ReadOptions options)
    {
        RequireTimeDomain();
        var (channels, gains) = BrainVisionChannels.Read(header, options, warnings);
        double rate = SampleRate(options);
        string dataPath = FindDataFile();
        string? markerPath = FindMarkerFile();
        var markers = markerPath is null ? [] : Markers(new IniFile(markerPath), rate);
        string[] labels = [.. channels.Select(channel => channel.Label)];

        // A V-Amp stores one more channel than its header lists.
        if (IsVAmp)
            (labels, gains) = ([.. labels, ""], [.. gains, 1]);
        var block = new BrainVisionData(header, dataPath, labels, warnings).Open();
        return block.File!.DisposeOnFailure(() =>
        {
            long segmentSamples = (long)(header.Number(Section.Common, "SegmentDataPoints") ?? 0);
            bool isSegmented = StatesSegments() && segmentSamples > 0 && segmentSamples <= block.Samples;
            var source = new BlockSamples([block], gains, segmentSamples);
            var positions = BrainVisionChannels.Positions(header, channels.Length);
            var placed = ElectrodeLayout.Place(channels, positions, options, warnings);
            var recording = new Recording(source, placed, rate, isSegmented ? segmentSamples : block.Samples)
            {
                Format = OwnFiles.Named("BrainVision", header.IsOwn),
                Files = markerPath is null ? [header.Path, dataPath] : [header.Path, dataPath, markerPath],
                Warnings = warnings,
                Events = markers,
            };
            return isSegmented
                ? InSegments(recording, (int)(block.Samples / segmentSamples))
                : recording.BreakAt(markers.Where(marker => HasType(marker, NewSegment)));
        });
    }

    private void RequireTimeDomain()
    {
        if (header[Section.Common, "DataType"] is { } kind && !header.Says(Section.Common, "DataType", "TIMEDOMAIN"))
            throw new InputException(
                $"{header.Path} holds {kind} data, not samples over time. Export it in the time domain."
            );
    }

    private double SampleRate(ReadOptions options)
    {
        if (header.Number(Section.Common, "SamplingInterval") is { } microseconds)
            return MicrosecondsPerSecond / microseconds;
        return options.SampleRate
            ?? throw new InputException($"{header.Path} has no SamplingInterval. Give `SampleRate`.");
    }

    private string FindDataFile()
    {
        string name = header[Section.Common, "DataFile"] ?? "";
        return Companions.Find(header.Path, name, ".eeg", warnings)
            ?? throw new InputException(
                $"{header.Path} keeps its samples in '{name}', which is not beside it. Copy that file too."
            );
    }

    private string? FindMarkerFile()
    {
        string name = header[Section.Common, "MarkerFile"] ?? "";
        string? path = Companions.Find(header.Path, name, IsVAmp ? ".amrk" : ".vmrk", warnings);
        if (path is null && name != "")
            warnings.Add($"The marker file {name} is missing, so there are no events.");
        return path;
    }

    /// <summary>
    /// Each line is type, description, position from 1, and length. The label is type/description, as in MNE.
    /// </summary>
    private static List<RecordingEvent> Markers(IniFile file, double rate)
    {
        List<RecordingEvent> markers = [];
        foreach (var (number, fields) in file.Numbered(Section.Markers, "Mk"))
        {
            if (
                fields is not [var type, var description, var place, .. var rest]
                || TextFile.Number(place) is not { } position
            )
                throw new InputException(
                    $"Mk{number} in {file.Path} has no position. It must read Type,Description,Position."
                );
            double samples = TextFile.Number(rest.FirstOrDefault()) ?? 0;
            double onset = (position - 1) / rate;
            markers.Add(new RecordingEvent(onset, $"{type}/{description}") { Duration = samples / rate });
        }

        return markers;
    }

    private static bool HasType(RecordingEvent marker, string type) =>
        marker.Label.StartsWith($"{type}/", StringComparison.Ordinal);

    private bool StatesSegments() =>
        header[Section.Common, "SegmentationType"] is not null
        && !header.Says(Section.Common, "SegmentationType", "NOTSEGMENTED");

    /// <summary>Makes epochs of the segments. The markers were timed through all of them, end to end.</summary>
    private Recording InSegments(Recording recording, int segments)
    {
        double segmentSeconds = recording.SampleCount / recording.SampleRate;
        double halfSample = 0.5 / recording.SampleRate;
        double timeZero = recording.Events.FirstOrDefault(marker => HasType(marker, TimeZero))?.Onset ?? 0;
        double start = -timeZero;
        List<RecordingEvent> events = [];
        foreach (var marker in recording.Events)
        {
            int epoch = (int)Math.Floor((marker.Onset + halfSample) / segmentSeconds);
            if (epoch >= 0 && epoch < segments)
                events.Add(marker with { Epoch = epoch, Onset = marker.Onset - epoch * segmentSeconds + start });
        }

        return recording with
        {
            IsEpoched = segments > 1,
            EpochCount = segments,
            StartTime = start,
            AveragedTrials = AveragedTrials(),
            Events = events,
        };
    }

    private int AveragedTrials()
    {
        if (!header.Says(Section.Common, "Averaged", "YES"))
            return 1;
        return (int)Math.Clamp(header.Number(Section.Common, "AveragedSegments") ?? 1, 1, int.MaxValue);
    }
}
