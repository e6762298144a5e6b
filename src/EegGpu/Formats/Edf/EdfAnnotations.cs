using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>The time-stamped annotation lists of EDF+, from all its annotation signals: the events, and when each record began.</summary>
internal sealed class EdfAnnotations
{
    private const byte DurationMark = 21,
        TextMark = 20;

    private readonly List<(long Record, double Time)> jumps = [];

    public EdfAnnotations(BinaryFile file, EdfHeader header)
    {
        EdfSignal[] signals = [.. header.Signals.Where(signal => signal.IsAnnotations)];
        double halfSample =
            header.RecordSeconds
            / Math.Max(
                1,
                header
                    .Signals.Where(signal => !signal.IsAnnotations)
                    .Select(signal => signal.Samples)
                    .DefaultIfEmpty()
                    .Max()
            )
            / 2;
        double origin = 0;
        for (long record = 0; record < header.Records && signals.Length > 0; record++)
            foreach (var signal in signals)
            {
                ReadOnlySpan<byte> bytes = file.Read(
                        header.Position(record, signal),
                        (long)signal.Samples * header.Format.Size
                    )
                    .AsSpan()
                    .TrimEnd((byte)0);
                foreach (var range in bytes.Split((byte)0))
                {
                    if (Parse(bytes[range]) is not var (onset, duration, texts))
                        continue;

                    // A record's first list has an empty first text, and gives the record's own start.
                    if (signal == signals[0] && range.Start.Value == 0 && texts is ["", ..])
                    {
                        origin = record == 0 ? onset : origin;
                        var (lastRecord, lastTime) = jumps.LastOrDefault();
                        if (
                            onset - origin
                            > lastTime + (record - lastRecord) * header.RecordSeconds + Math.Max(halfSample, 1e-3)
                        )
                            jumps.Add((record, onset - origin));
                    }

                    Events.AddRange(
                        texts
                            .Where(text => text != "")
                            .Select(text => new RecordingEvent(onset - origin, text) { Duration = duration })
                    );
                }
            }
    }

    /// <summary>Timed from the first sample.</summary>
    public List<RecordingEvent> Events { get; } = [];

    public Resumption[] Resumptions(int samplesPerRecord) =>
        [.. jumps.Select(jump => new Resumption(jump.Record * samplesPerRecord, jump.Time))];

    private static (double Onset, double Duration, string[] Texts)? Parse(ReadOnlySpan<byte> list)
    {
        if (!list.Contains(TextMark))
            return null;
        string[] parts = TextFile.Decode(list).Split((char)TextMark),
            times = parts[0].Split((char)DurationMark);
        return TextFile.Number(times[0]) is { } onset && double.IsFinite(onset)
            ? (onset, times.Length > 1 ? TextFile.Number(times[1]) ?? 0 : 0, parts[1..])
            : null;
    }
}
