using System.Buffers.Binary;
using EegGpu.Formats.Text;

namespace EegGpu.Formats.Egi;

/// <summary>
/// The header of EGI's simple binary export (EGI, Net Station File Formats Technical Manual). Versions 2, 4 and 6 are
/// continuous, with int16, float32 and float64 samples; 3, 5 and 7 are the same, segmented. All of it is big-endian.
/// </summary>
internal sealed class EgiHeader
{
    // The year, month, day, hour, minute and second as int16, and the millisecond as int32.
    private const int DateBytes = 16;
    private const int BoardGainBytes = 2;
    private const int EventCodeBytes = 4;

    private readonly BinaryFile file;
    private long position;

    /// <summary>Reads the fields in the order in which they are stored.</summary>
    public EgiHeader(BinaryFile file)
    {
        this.file = file;
        int version = BinaryPrimitives.ReadInt32BigEndian(Take(sizeof(int)));
        Format = SampleFormat(version).AsBigEndian();
        IsSegmented = version % 2 == 1;
        position += DateBytes;
        SampleRate = TakeUInt16();
        ChannelCount = TakeUInt16();
        Take(BoardGainBytes);
        int converterBits = TakeUInt16();
        int amplifierRange = TakeUInt16();

        // With no bits and range the values are microvolts; otherwise they are steps of the converter.
        MicrovoltsPerStep = converterBits != 0 && amplifierRange != 0 ? Math.ScaleB(amplifierRange, -converterBits) : 1;
        Categories = IsSegmented ? TakeList(TakeCategory) : [];
        Segments = IsSegmented ? TakeUInt16() : 1;
        SamplesPerSegment = BinaryPrimitives.ReadUInt32BigEndian(Take(sizeof(uint)));
        EventCodes = TakeList(TakeEventCode);
        DataOffset = position;
    }

    public NumberFormat Format { get; }

    public bool IsSegmented { get; }

    public int SampleRate { get; }

    public int ChannelCount { get; }

    public double MicrovoltsPerStep { get; }

    /// <summary>The names of the kinds of segment.</summary>
    public string[] Categories { get; }

    /// <summary>A continuous recording counts as one.</summary>
    public int Segments { get; }

    public long SamplesPerSegment { get; }

    /// <summary>Each is stored as one more channel after the EEG, which is not zero while that event lasts.</summary>
    public string[] EventCodes { get; }

    public long DataOffset { get; }

    private static NumberFormat SampleFormat(int version) =>
        version switch
        {
            2 or 3 => NumberFormat.Int16,
            4 or 5 => NumberFormat.Float32,
            _ => NumberFormat.Float64,
        };

    /// <summary>A count, and then that many items.</summary>
    private string[] TakeList(Func<string> takeItem)
    {
        var items = new string[TakeUInt16()];
        for (int i = 0; i < items.Length; i++)
            items[i] = takeItem();
        return items;
    }

    private string TakeCategory()
    {
        int length = Take(sizeof(byte))[0];
        return TextFile.Decode(Take(length));
    }

    private string TakeEventCode() => TextFile.Decode(Take(EventCodeBytes)).Trim(' ', '\0');

    private int TakeUInt16() => BinaryPrimitives.ReadUInt16BigEndian(Take(sizeof(ushort)));

    private byte[] Take(int length)
    {
        byte[] bytes = file.Read(position, length);
        position += length;
        return bytes;
    }
}
