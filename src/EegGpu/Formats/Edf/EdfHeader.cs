using EegGpu.Formats.Text;

namespace EegGpu.Formats.Edf;

/// <summary>
/// The header of EDF (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and BioSemi's 24-bit BDF. It is text in fields of
/// fixed width: a part about the file, then one about the signals. Data records of one size follow it.
/// </summary>
internal sealed class EdfHeader : RecordLayout
{
    private const int FilePartBytes = 256;
    private const int BytesPerSignal = 256;

    // The first byte of a BDF file, where EDF has the digit 0.
    private const byte BdfMark = 0xFF;

    // The widest field of a count has eight digits.
    private const double CountLimit = 1e8;

    // The part about the file. EDF+ names its variant at the start of the 44 bytes that EDF reserves.
    private static readonly Field RecordingField = new(Start: 88, Width: 80);
    private static readonly Field HeaderBytesField = new(Start: 184, Width: 8);
    private static readonly Field VariantField = new(Start: 192, Width: 5);
    private static readonly Field RecordCountField = new(Start: 236, Width: 8);
    private static readonly Field RecordSecondsField = new(Start: 244, Width: 8);
    private static readonly Field SignalCountField = new(Start: 252, Width: 4);

    // The part about the signals, as it is laid out for a single one.
    private static readonly Field LabelField = new(Start: 0, Width: 16);
    private static readonly Field UnitField = new(Start: 96, Width: 8);
    private static readonly Field PhysicalMinField = new(Start: 104, Width: 8);
    private static readonly Field PhysicalMaxField = new(Start: 112, Width: 8);
    private static readonly Field DigitalMinField = new(Start: 120, Width: 8);
    private static readonly Field DigitalMaxField = new(Start: 128, Width: 8);
    private static readonly Field SamplesField = new(Start: 216, Width: 8);

    public EdfHeader(BinaryFile file, ICollection<string> warnings)
    {
        byte[] filePart = file.Read(0, FilePartBytes);
        IsBdf = filePart[0] == BdfMark || VariantField.Text(filePart) is "24BIT" or "BDF+C" or "BDF+D";
        Name = NameOf(VariantField.Text(filePart));
        IsOwn = RecordingField.Text(filePart).EndsWith($" {OwnFiles.Maker}", StringComparison.Ordinal);
        RecordSeconds = TextFile.Number(RecordSecondsField.Text(filePart)) ?? double.NaN;

        int signalCount = ParseCount(SignalCountField.Text(filePart), "number of signals", file);
        byte[] signalPart = file.Read(FilePartBytes, (long)signalCount * BytesPerSignal);
        for (int i = 0; i < signalCount; i++)
            Add(ParseSignal(signalPart, i, IsBdf ? NumberFormat.Int24 : NumberFormat.Int16, file));

        // The file's length is the truth: a recorder that stopped abruptly leaves -1 or a stale count.
        DataOffset = FilePartBytes + signalPart.LongLength;
        long dataBytes = file.Length - DataOffset;
        Records = RecordBytes == 0 ? 0 : dataBytes / RecordBytes;
        CheckRecordCount(TextFile.Number(RecordCountField.Text(filePart)), dataBytes, warnings);
    }

    /// <summary>Whether a file's start is laid out as this header, whatever it has in place of the version.</summary>
    public static bool Fits(byte[] start) =>
        start.Length >= FilePartBytes
        && TextFile.Number(SignalCountField.Text(start)) is > 0 and var signals
        && TextFile.Number(HeaderBytesField.Text(start)) == FilePartBytes + signals * BytesPerSignal;

    private static EdfSignal ParseSignal(byte[] signalPart, int index, NumberFormat format, BinaryFile file)
    {
        int signalCount = signalPart.Length / BytesPerSignal;
        return new EdfSignal(
            Label: Text(LabelField),
            Unit: Text(UnitField),
            PhysicalMin: TextFile.Number(Text(PhysicalMinField)),
            PhysicalMax: TextFile.Number(Text(PhysicalMaxField)),
            DigitalMin: TextFile.Number(Text(DigitalMinField)),
            DigitalMax: TextFile.Number(Text(DigitalMaxField)),
            Samples: ParseCount(Text(SamplesField), $"number of samples of signal {index + 1}", file),
            format
        );

        string Text(Field field) => field.OfSignal(index, signalCount).Text(signalPart);
    }

    private static int ParseCount(string text, string what, BinaryFile file)
    {
        double value = TextFile.Number(text) ?? double.NaN;
        if (value is >= 0 and < CountLimit && double.IsInteger(value))
            return (int)value;
        throw new InputException(
            $"The header of {file.Path} is damaged: its {what} is '{text}'. Copy or export the file again."
        );
    }

    /// <summary>EDF or BDF, with +C or +D where the file says that it is continuous or discontinuous.</summary>
    private string NameOf(string variant)
    {
        if (variant is "EDF+C" or "EDF+D" or "BDF+C" or "BDF+D")
            return variant;
        return IsBdf ? "BDF" : "EDF";
    }

    private void CheckRecordCount(double? stated, long dataBytes, ICollection<string> warnings)
    {
        if (stated == Records)
            return;
        bool endsMidRecord = RecordBytes > 0 && dataBytes % RecordBytes != 0;
        if (stated > Records || endsMidRecord)
        {
            string ofStated = stated > Records ? Invariant($" of the {stated:N0} in its header") : "";
            warnings.Add(
                Invariant($"The file is cut off: it holds {Records:N0} whole records{ofStated}, and those were read.")
            );
        }
        else
        {
            warnings.Add(
                Invariant($"The header gives {stated} records, but the file holds {Records:N0}, and all were read.")
            );
        }
    }

    /// <summary>A field's place in its part of the header, in bytes.</summary>
    private readonly record struct Field(int Start, int Width)
    {
        /// <summary>The fields are stored one after another for all the signals, not signal by signal.</summary>
        public Field OfSignal(int index, int signalCount) => new(Start * signalCount + index * Width, Width);

        public string Text(byte[] part) => TextFile.DecodeUpToNull(part.AsSpan(Start, Width)).Trim();
    }
}
