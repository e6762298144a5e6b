using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>
/// The time-stamped annotation lists of EDF+ (Kemp and Olivan 2003), from all its annotation signals: the events, and
/// when each record began.
/// </summary>
internal sealed class EdfAnnotations
{
    // A list is an onset, perhaps DurationMark and a duration, and texts. TextMark follows the times and each text.
    private const byte DurationMark = 21;
    private const byte TextMark = 20;
    private const byte ListEnd = 0;

    // Seconds. A record follows without a gap unless it is later than this, and than half a sample. A choice.
    private const double ShortestGap = 1e-3;

    // The records that begin after a gap, timed from the first sample.
    private readonly List<(long Record, double Time)> jumps = [];
    private readonly double recordSeconds;
    private readonly double gapTolerance;

    // The first record's start, on the file's own clock.
    private double origin;

    public EdfAnnotations(BinaryFile file, RecordLayout header)
    {
        recordSeconds = header.RecordSeconds;
        gapTolerance = Math.Max(ShortestSampleSeconds(header) / 2, ShortestGap);
        EdfSignal[] signals = [.. header.Signals.Where(signal => signal.IsAnnotations)];
        if (signals.Length == 0)
            return;
        for (long record = 0; record < header.Records; record++)
        {
            foreach (var signal in signals)
            {
                byte[] bytes = file.Read(header.Position(record, signal), signal.Bytes);
                AddLists(bytes, record, keepsTime: signal == signals[0]);
            }
        }
    }

    /// <summary>Timed from the first sample.</summary>
    public List<RecordingEvent> Events { get; } = [];

    public Resumption[] Resumptions(int samplesPerRecord) =>
        [.. jumps.Select(jump => new Resumption(jump.Record * samplesPerRecord, jump.Time))];

    private static double ShortestSampleSeconds(RecordLayout header)
    {
        int mostSamples = 1;
        foreach (var signal in header.Signals.Where(signal => !signal.IsAnnotations))
            mostSamples = Math.Max(mostSamples, signal.Samples);
        return header.RecordSeconds / mostSamples;
    }

    /// <summary>Null if the bytes are not a list.</summary>
    private static AnnotationList? Parse(ReadOnlySpan<byte> bytes)
    {
        if (!bytes.Contains(TextMark))
            return null;
        string[] parts = TextFile.Decode(bytes).Split((char)TextMark);
        string[] times = parts[0].Split((char)DurationMark);
        if (TextFile.Number(times[0]) is not { } onset || !double.IsFinite(onset))
            return null;
        double? duration = times.Length > 1 ? TextFile.Number(times[1]) : null;
        return new AnnotationList(onset, duration ?? 0, Texts: parts[1..]);
    }

    /// <summary>Takes in what one annotation signal holds in one record.</summary>
    private void AddLists(ReadOnlySpan<byte> bytes, long record, bool keepsTime)
    {
        bytes = bytes.TrimEnd(ListEnd);
        foreach (var range in bytes.Split(ListEnd))
        {
            if (Parse(bytes[range]) is not { } list)
                continue;

            // A record's first list has an empty first text, and gives the record's own start.
            if (keepsTime && range.Start.Value == 0 && list.Texts is ["", ..])
                AddRecordStart(record, list.Onset);
            foreach (string text in list.Texts.Where(text => text != ""))
                Events.Add(new RecordingEvent(list.Onset - origin, text) { Duration = list.Duration });
        }
    }

    private void AddRecordStart(long record, double onset)
    {
        if (record == 0)
            origin = onset;
        var (lastRecord, lastTime) = jumps.LastOrDefault();
        double expected = lastTime + (record - lastRecord) * recordSeconds;
        double time = onset - origin;
        if (time > expected + gapTolerance)
            jumps.Add((record, time));
    }

    private readonly record struct AnnotationList(double Onset, double Duration, string[] Texts);
}
