using System.Text;

namespace EegGpu.Tests.Formats;

/// <summary>A signal for <see cref="EdfBuilder"/>: digital values by sample, or annotation text by record.</summary>
internal sealed record Signal(string Label, string Unit = "uV", int Samples = 10)
{
    /// <summary>The physical minimum and maximum, and then the digital ones.</summary>
    public string[] Range { get; init; } = ["-1000", "1000", "-10000", "10000"];

    public Func<int, int> Value { get; init; } = sample => sample;

    public Func<int, string>? Text { get; init; }

    public static Signal Annotations(Func<int, string> text) => new("EDF Annotations", "", 40) { Text = text };
}

/// <summary>Writes small EDF and BDF files, well formed or not. Text is Latin-1, so any byte can be put in.</summary>
internal sealed record EdfBuilder(params Signal[] Signals)
{
    public int Records { get; init; } = 3;

    public string? StatedRecords { get; init; }

    public string Seconds { get; init; } = "1";

    public string Variant { get; init; } = "";

    public int SampleBytes { get; init; } = 2;

    public byte[] Bytes()
    {
        List<byte> bytes = [.. Encoding.Latin1.GetBytes(FileHeader() + SignalHeaders())];
        for (int record = 0; record < Records; record++)
        {
            foreach (var signal in Signals)
                bytes.AddRange(RecordOf(signal, record));
        }

        return [.. bytes];
    }

    private string FileHeader()
    {
        string version = SampleBytes == 3 ? "\u00FFBIOSEMI" : "0       ";
        string patientAndRecording = "".PadRight(160);
        const string StartDateAndTime = "01.01.2000.00.00";
        int headerBytes = 256 * (Signals.Length + 1);
        return string.Concat(
            version,
            patientAndRecording,
            StartDateAndTime,
            $"{headerBytes}".PadRight(8),
            Variant.PadRight(44),
            (StatedRecords ?? $"{Records}").PadRight(8),
            Seconds.PadRight(8),
            $"{Signals.Length}".PadRight(4)
        );
    }

    /// <summary>Each field for every signal in turn. The blank ones are transducer, filters and a reserve.</summary>
    private string SignalHeaders()
    {
        string Field(int width, Func<Signal, string> text) =>
            string.Concat(Signals.Select(signal => text(signal).PadRight(width)));
        return string.Concat(
            Field(16, signal => signal.Label),
            Field(80, _ => ""),
            Field(8, signal => signal.Unit),
            Field(8, signal => signal.Range[0]),
            Field(8, signal => signal.Range[1]),
            Field(8, signal => signal.Range[2]),
            Field(8, signal => signal.Range[3]),
            Field(80, _ => ""),
            Field(8, signal => $"{signal.Samples}"),
            Field(32, _ => "")
        );
    }

    private IEnumerable<byte> RecordOf(Signal signal, int record)
    {
        if (signal.Text is { } text)
            return Encoding.Latin1.GetBytes(text(record).PadRight(signal.Samples * SampleBytes, '\0'));
        var samples = Enumerable.Range(record * signal.Samples, signal.Samples);
        return samples.SelectMany(sample => BitConverter.GetBytes(signal.Value(sample))[..SampleBytes]);
    }
}
