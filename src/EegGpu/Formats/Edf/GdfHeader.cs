using EegGpu.Formats.Text;
using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>
/// The General Data Format, versions 1 and 2 (Schlögl 2006). It is laid out as EDF is, with little-endian numbers in
/// place of text, a type for each signal, and a table of events after the records.
/// </summary>
internal sealed class GdfHeader : RecordLayout
{
    /// <summary>The event at which a recording takes up again, 0x7FFE.</summary>
    public const string NewSegment = "32766";

    private const int PartBytes = 256;

    // The versions from which the header is that of GDF 2, the event table is too, and a record's length is a float.
    private const double SecondHeader = 1.9;
    private const double SecondEventTable = 1.94;
    private const double FloatDuration = 2.21;

    // Bytes into the part about the file.
    private const int HeaderLengthAt = 184;
    private const int RecordCountAt = 236;
    private const int DurationAt = 244;
    private const int SignalCountAt = 252;

    // Bytes into the part about the signals, as it is laid out for a single one.
    private const int UnitAt = 96;
    private const int UnitCodeAt = 102;
    private const int RangesAt = 104;
    private const int SamplesAt = 216;
    private const int TypeAt = 220;

    private const int EventHeaderBytes = 8;

    // An entry of the event table that is a sample of a sparse signal.
    private const int SparseSample = 0x7FFF;

    private readonly BinaryFile file;
    private readonly double version;

    public GdfHeader(BinaryFile file, ICollection<string> warnings)
    {
        this.file = file;
        Name = TextFile.DecodeUpToNull(file.Read(0, "GDF 2.00".Length));
        version = TextFile.Number(Name.AsSpan(Math.Min(Name.Length, "GDF".Length)))
            ?? throw new InvalidDataException("it has no version");
        bool isFirst = version < SecondHeader;
        DataOffset = (long)(
            isFirst
                ? file.Number(HeaderLengthAt, NumberFormat.Int64)
                : PartBytes * file.Number(HeaderLengthAt, NumberFormat.UInt16)
        );
        RecordSeconds =
            version >= FloatDuration
                ? file.Number(DurationAt, NumberFormat.Float64)
                : file.Number(DurationAt, NumberFormat.UInt32)
                    / file.Number(DurationAt + sizeof(uint), NumberFormat.UInt32);
        int count = (int)file.Number(SignalCountAt, NumberFormat.UInt16);
        file.Require(PartBytes, (long)count * PartBytes);
        file.Require(DataOffset, 0);
        for (int signal = 0; signal < count; signal++)
            Add(ReadSignal(signal, count));

        double stated = file.Number(RecordCountAt, NumberFormat.Int64);
        long present = RecordBytes == 0 ? 0 : (file.Length - DataOffset) / RecordBytes;
        Records = stated < 0 ? present : (long)Math.Min(stated, present);
        if (stated > present)
            warnings.Add(Invariant($"The file is cut off: its {present:N0} whole records were read, and no events."));
        Events = stated == Records ? ReadEvents(warnings) : [];
    }

    /// <summary>Labelled by their codes in decimal, as in MNE.</summary>
    public List<RecordingEvent> Events { get; }

    private static NumberFormat FormatOf(double type) =>
        type switch
        {
            1 or 3 or 5 or 7 => new(NumberKind.Signed, 1 << ((int)type / 2)),
            2 or 4 or 6 or 8 => new(NumberKind.Unsigned, 1 << ((int)type / 2 - 1)),
            16 => NumberFormat.Float32,
            17 => NumberFormat.Float64,
            255 + 24 => NumberFormat.Int24,
            511 + 24 => new(NumberKind.Unsigned, 3),
            _ => throw new InvalidDataException(Invariant($"a signal has the unknown type {type}")),
        };

    /// <summary>The voltages of ISO 11073; null for any other code.</summary>
    private static string? UnitOf(double code) =>
        code switch
        {
            4256 => "V",
            4274 => "mV",
            4275 => "uV",
            4276 => "nV",
            _ => null,
        };

    private EdfSignal ReadSignal(int index, int count)
    {
        bool isFirst = version < SecondHeader;
        string unit = Text(UnitAt, isFirst ? 8 : 6);
        var digital = isFirst ? NumberFormat.Int64 : NumberFormat.Float64;
        return new EdfSignal(
            Label: Text(0, 16),
            Unit: isFirst ? unit : UnitOf(Number(UnitCodeAt, NumberFormat.UInt16)) ?? unit,
            PhysicalMin: Number(RangesAt, NumberFormat.Float64),
            PhysicalMax: Number(RangesAt + sizeof(double), NumberFormat.Float64),
            DigitalMin: Number(RangesAt + 2 * sizeof(double), digital),
            DigitalMax: Number(RangesAt + 3 * sizeof(double), digital),
            Samples: checked((int)Number(SamplesAt, NumberFormat.UInt32)),
            FormatOf(Number(TypeAt, NumberFormat.UInt32))
        );

        // The fields are stored one after another for all the signals, not signal by signal.
        long Place(int field, int width) => PartBytes + field * count + index * width;
        double Number(int field, NumberFormat format) => file.Number(Place(field, format.Size), format);
        string Text(int field, int width) => TextFile.DecodeUpToNull(file.Read(Place(field, width), width)).Trim();
    }

    /// <summary>
    /// The table holds all positions, then all codes, and in its longer modes all channels and lengths.
    /// </summary>
    private List<RecordingEvent> ReadEvents(ICollection<string> warnings)
    {
        long table = DataOffset + Records * RecordBytes;
        if (file.Length - table < EventHeaderBytes)
            return [];
        bool hasLengths = ((int)file.Number(table, new(NumberKind.Unsigned, 1)) & 2) != 0;
        bool isFirst = version < SecondEventTable;
        double inThreeBytes = file.Number(table + 1, new(NumberKind.Unsigned, 3));
        double inFourBytes = file.Number(table + 4, isFirst ? NumberFormat.UInt32 : NumberFormat.Float32);
        var (rate, count) = isFirst ? (inThreeBytes, (long)inFourBytes) : (inFourBytes, (long)inThreeBytes);
        if (!(rate > 0))
            rate = Signals.Select(signal => signal.Samples).DefaultIfEmpty().Max() / RecordSeconds;
        long position = table + EventHeaderBytes;
        if (file.Length - position < count * (hasLengths ? 12 : 6))
        {
            warnings.Add("The file is cut off within its table of events, so there are none.");
            return [];
        }

        double[] samples = Column(NumberFormat.UInt32);
        double[] codes = Column(NumberFormat.UInt16);
        position += count * sizeof(ushort);
        double[] lengths = hasLengths ? Column(NumberFormat.UInt32) : new double[count];
        var events = samples.Zip(codes, lengths).Where(entry => entry.Second != SparseSample);
        return [.. events.Select(entry => ToEvent(entry.First, entry.Second, entry.Third))];

        double[] Column(NumberFormat format)
        {
            byte[] bytes = file.Read(position, count * format.Size);
            position += bytes.Length;
            return format.DecodeAll(bytes);
        }

        RecordingEvent ToEvent(double sample, double code, double length) =>
            new((sample - 1) / rate, Invariant($"{code}")) { Duration = length / rate };
    }
}
