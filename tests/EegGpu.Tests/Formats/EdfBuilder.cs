using System.Text;

namespace EegGpu.Tests.Formats;

/// <summary>A signal for <see cref="EdfBuilder"/>: digital values by sample, or annotation text by record.</summary>
internal sealed record Signal(string Label, string Unit = "uV", int Samples = 10)
{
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
        var text = new StringBuilder(SampleBytes == 3 ? "\u00FFBIOSEMI" : "0       ");
        text.Append("".PadRight(160))
            .Append("01.01.2000.00.00")
            .Append($"{256 * (Signals.Length + 1)}".PadRight(8))
            .Append(Variant.PadRight(44))
            .Append((StatedRecords ?? $"{Records}").PadRight(8))
            .Append(Seconds.PadRight(8))
            .Append($"{Signals.Length}".PadRight(4));
        (int Width, Func<Signal, string> Field)[] fields =
        [
            (16, s => s.Label),
            (80, _ => ""),
            (8, s => s.Unit),
            (8, s => s.Range[0]),
            (8, s => s.Range[1]),
            (8, s => s.Range[2]),
            (8, s => s.Range[3]),
            (80, _ => ""),
            (8, s => $"{s.Samples}"),
            (32, _ => ""),
        ];
        text.AppendJoin(
            "",
            fields.SelectMany(field => Signals.Select(signal => field.Field(signal).PadRight(field.Width)))
        );
        var data =
            from record in Enumerable.Range(0, Records)
            from signal in Signals
            from value in signal.Text is { } note
                ? Encoding.Latin1.GetBytes(note(record).PadRight(signal.Samples * SampleBytes, '\0'))
                : Enumerable
                    .Range(record * signal.Samples, signal.Samples)
                    .SelectMany(sample => BitConverter.GetBytes(signal.Value(sample))[..SampleBytes])
            select value;
        return [.. Encoding.Latin1.GetBytes(text.ToString()), .. data];
    }
}
