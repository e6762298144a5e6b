using System.Globalization;
using System.Xml.Linq;
using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Egi;

/// <summary>Blocks that were recorded without a pause, counted from 0. <c>Begin</c> is in seconds.</summary>
internal sealed record MffEpoch(double Begin, int FirstBlock, int BlockCount, long Samples);

/// <summary>A trial or an average of one category.</summary>
/// <param name="Category">Its name.</param>
/// <param name="Epoch">Its samples.</param>
/// <param name="StartTime">Of the first, in seconds from its event.</param>
/// <param name="Element">Its description.</param>
internal sealed record MffSegment(string Category, MffEpoch Epoch, double StartTime, XElement Element)
{
    /// <summary>Null unless it is an average.</summary>
    public int? AveragedTrials =>
        Element.All("key").FirstOrDefault(key => key.Text("keyCode") == "#seg")?.Number("data") is { } trials
            ? (int)Math.Clamp(trials, 1, int.MaxValue)
        : Element.Text("name") == "Average" ? 1
        : null;

    public bool IsBad => Element.Attribute("status")?.Value == "bad";
}

/// <summary>When things happened in an MFF recording: its epochs, its segments and its events.</summary>
internal sealed class MffTimeline
{
    // Times are in microseconds, or in the first files in nanoseconds. This lies between the two.
    private const double FinestMicroseconds = 3e-8;

    private readonly MffFolder folder;
    private readonly ICollection<string> warnings;
    private readonly double secondsPerTick = 1e-6;

    public MffTimeline(MffFolder folder, MffSignal signal, ICollection<string> warnings)
    {
        this.folder = folder;
        this.warnings = warnings;
        XElement[] listed = [.. folder.Xml("epochs.xml")?.All("epoch") ?? []];
        Epochs = [.. listed.Select(epoch => ToEpoch(epoch, signal.Blocks)).Where(epoch => epoch.Samples > 0)];
        if (Epochs.Length == 0)
        {
            warnings.Add(
                "epochs.xml is missing or lists no samples, so they were taken as one stretch. If the recording was "
                    + "paused, its gaps are lost and later events are misplaced: copy the whole folder again."
            );
            Epochs = [new MffEpoch(0, 0, signal.Blocks.Count, signal.Blocks.Sum(block => block.Samples))];
            return;
        }

        if (
            Epochs
                .Zip(Epochs.Skip(1))
                .Any(pair => pair.Second.FirstBlock < pair.First.FirstBlock + pair.First.BlockCount)
        )
            throw new InvalidDataException("its epochs overlap");
        double ticks = listed[0].Number("endTime") - listed[0].Number("beginTime") ?? 0;
        if (
            Epochs[0].Samples / ticks / signal.SampleRate < FinestMicroseconds
            && signal.Blocks.Count >= listed[0].Number("lastBlock")
        )
            secondsPerTick = 1e-9;
        Epochs = [.. Epochs.Select(epoch => epoch with { Begin = epoch.Begin * secondsPerTick })];
    }

    public MffEpoch[] Epochs { get; }

    /// <summary>In the order of their categories; none for a continuous recording.</summary>
    public IEnumerable<MffSegment> Segments()
    {
        var epochsByBegin = Epochs.ToLookup(epoch => (double?)epoch.Begin);
        foreach (var category in folder.Xml("categories.xml")?.All("cat") ?? [])
        foreach (var segment in category.All("seg"))
        {
            if (epochsByBegin[segment.Number("beginTime") * secondsPerTick].FirstOrDefault() is not { } epoch)
                continue;
            double start = (segment.Number("beginTime") - segment.Number("evtBegin") ?? 0) * secondsPerTick;
            yield return new MffSegment(category.Text("name") ?? "", epoch, start, segment);
        }
    }

    /// <summary>
    /// Labelled by their codes, and timed from the start of the recording; NaN where a time is unreadable.
    /// </summary>
    public IEnumerable<RecordingEvent> Events()
    {
        var start = Moment(folder.Xml("info.xml")?.Text("recordTime"));
        foreach (var marker in folder.EventTracks(warnings).SelectMany(track => track.All("event")))
        {
            double onset = (Moment(marker.Text("beginTime")) - start)?.TotalSeconds ?? double.NaN;
            double duration = marker.Number("duration") * secondsPerTick ?? 0;
            yield return new RecordingEvent(onset, marker.Text("code") ?? "") { Duration = duration };
        }
    }

    private static DateTimeOffset? Moment(string? text) =>
        DateTimeOffset.TryParse(text, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out var moment)
            ? moment
            : null;

    /// <summary>With its beginning still in ticks, and as far as its blocks are there.</summary>
    private static MffEpoch ToEpoch(XElement epoch, List<SampleBlock> blocks)
    {
        if (
            (epoch.Number("beginTime"), epoch.Number("firstBlock"), epoch.Number("lastBlock"))
            is not
            (>= 0 and < double.PositiveInfinity and var begin, >= 1 and var first, >= 1 and var last)
        )
            throw new InvalidDataException("an epoch has no time or no blocks");
        int skipped = (int)Math.Min(first - 1, blocks.Count);
        int count = Math.Max(0, (int)Math.Min(last, blocks.Count) - skipped);
        return new MffEpoch(begin, skipped, count, blocks.GetRange(skipped, count).Sum(block => block.Samples));
    }
}
