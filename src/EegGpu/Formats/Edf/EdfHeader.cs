using EegGpu.Formats.Text;

namespace EegGpu.Formats.Edf;

/// <summary>One signal of an EDF or BDF file. <c>Offset</c> is its first byte within a record.</summary>
internal sealed record EdfSignal(
    string Label,
    string Unit,
    double? PhysicalMin,
    double? PhysicalMax,
    double? DigitalMin,
    double? DigitalMax,
    int Samples,
    long Offset
)
{
    public bool IsAnnotations => Label is "EDF Annotations" or "BDF Annotations";

    /// <summary>Physical units a step, negative for an inverted range; null if a range is empty or unreadable.</summary>
    public double? Gain =>
        (PhysicalMax - PhysicalMin) / (DigitalMax - DigitalMin) is { } gain && gain != 0 && double.IsFinite(gain)
            ? gain
            : null;
}

/// <summary>The header of EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's 24-bit BDF.</summary>
internal sealed class EdfHeader
{
    private const int Unit = 256;

    public EdfHeader(BinaryFile file, ICollection<string> warnings)
    {
        byte[] fixedPart = file.Read(0, Unit);
        Format = new NumberFormat(NumberKind.Signed, fixedPart[0] == 0xFF ? 3 : 2);
        string variant = Text(fixedPart, 192, 5);
        Name =
            variant is "EDF+C" or "EDF+D" or "BDF+C" or "BDF+D" ? variant
            : Format.Size == 3 ? "BDF"
            : "EDF";
        RecordSeconds = TextFile.Number(Text(fixedPart, 244, 8)) ?? double.NaN;
        int count = Whole(Text(fixedPart, 252, 4), "number of signals", file);
        byte[] fields = file.Read(Unit, (long)count * Unit);
        for (int i = 0; i < count; i++)
        {
            // The fields are stored one after another for all the signals, not signal by signal.
            string Field(int start, int width) => Text(fields, start * count + i * width, width);
            Signals.Add(
                new EdfSignal(
                    Field(0, 16),
                    Field(96, 8),
                    TextFile.Number(Field(104, 8)),
                    TextFile.Number(Field(112, 8)),
                    TextFile.Number(Field(120, 8)),
                    TextFile.Number(Field(128, 8)),
                    Whole(Field(216, 8), $"number of samples of signal {i + 1}", file),
                    RecordBytes
                )
            );
            RecordBytes += (long)Signals[i].Samples * Format.Size;
        }

        // The file's length is the truth: a recorder that stopped abruptly leaves -1 or a stale count.
        DataOffset = (count + 1L) * Unit;
        Records = RecordBytes == 0 ? 0 : (file.Length - DataOffset) / RecordBytes;
        double? stated = TextFile.Number(Text(fixedPart, 236, 8));
        if (stated > Records || (stated != Records && RecordBytes > 0 && (file.Length - DataOffset) % RecordBytes != 0))
            warnings.Add(
                Invariant(
                    $"The file is cut off: it holds {Records:N0} whole records{(stated > Records ? Invariant($" of the {stated:N0} in its header") : "")}, and those were read."
                )
            );
        else if (stated != Records)
            warnings.Add(
                Invariant($"The header gives {stated} records, but the file holds {Records:N0}, and all were read.")
            );
    }

    public string Name { get; }

    public NumberFormat Format { get; }

    public List<EdfSignal> Signals { get; } = [];

    public double RecordSeconds { get; }

    public long RecordBytes { get; }

    public long Records { get; }

    private long DataOffset { get; }

    public long Position(long record, EdfSignal signal) => DataOffset + record * RecordBytes + signal.Offset;

    private static string Text(byte[] bytes, int start, int width) =>
        TextFile.Decode(bytes.AsSpan(start, width)).Split('\0')[0].Trim();

    private static int Whole(string text, string what, BinaryFile file) =>
        TextFile.Number(text) is >= 0 and < 1e8 and var value && double.IsInteger(value)
            ? (int)value
            : throw new InputException(
                $"The header of {file.Path} is damaged: its {what} is '{text}'. Copy or export the file again."
            );
}
