using EegGpu.Formats.Text;

namespace EegGpu.Formats.Neuroscan;

/// <summary>The SETUP and ELECTLOC structures of Neuroscan's continuous files. They are little-endian.</summary>
internal sealed class CntHeader
{
    // Bytes into SETUP.
    private const int ChannelCountAt = 370;
    private const int RateAt = 376;
    private const int SampleCountAt = 864;
    private const int EventTableAt = 886;
    private const int BlockBytesAt = 894;
    private const int SetupBytes = 900;

    // Bytes into each channel's ELECTLOC.
    private const int LabelBytes = 10;
    private const int BadAt = 14;
    private const int BaselineAt = 47;
    private const int SensitivityAt = 59;
    private const int CalibrationAt = 71;
    private const int ChannelBytes = 75;

    // The converter's steps to a volt at its input.
    private const double StepsPerVolt = 204.8;

    // The upper half of a 32-bit sample changes less than this share of what the lower does. Two 16-bit channels
    // change alike. A choice, as is how many bytes are looked at.
    private const double StillShare = 0.05;
    private const int BytesExamined = 1 << 20;

    public CntHeader(BinaryFile file, ICollection<string> warnings)
    {
        int count = (int)file.Number(ChannelCountAt, NumberFormat.UInt16);
        if (count == 0)
            throw new InvalidDataException("it lists no channels");
        file.Require(SetupBytes, (long)count * ChannelBytes);
        Channels =
        [
            .. Enumerable.Range(0, count).Select(index => ReadChannel(file, SetupBytes + index * ChannelBytes)),
        ];
        SampleRate = file.Number(RateAt, NumberFormat.UInt16);
        DataOffset = SetupBytes + count * ChannelBytes;

        // The table's place has 32 bits, so it wraps round in a file of over 4 GB.
        long stated = (long)file.Number(EventTableAt, NumberFormat.UInt32);
        long table = stated + (Math.Max(0, file.Length - stated) >> 32 << 32);
        EventTable = table >= DataOffset && table < file.Length ? table : null;
        if (EventTable is null)
            warnings.Add("The file is cut off or was not closed: its whole samples were read, and it has no events.");

        // The file does not say how wide its samples are, and its count of them is often zero.
        long bytesPerChannel = ((EventTable ?? file.Length) - DataOffset) / count;
        long statedSamples = (long)file.Number(SampleCountAt, NumberFormat.UInt32);
        bool isWide = bytesPerChannel == 4 * statedSamples || (bytesPerChannel != 2 * statedSamples && LooksWide(file));
        Format = isWide ? NumberFormat.Int32 : NumberFormat.Int16;
        bool isCountRight = statedSamples > 0 && bytesPerChannel / statedSamples == Format.Size;
        Samples = isCountRight ? statedSamples : bytesPerChannel / Format.Size;
        BlockSamples = Math.Max(1, (long)file.Number(BlockBytesAt, NumberFormat.Int32) / Format.Size);
    }

    public CntChannel[] Channels { get; }

    public double SampleRate { get; }

    public long DataOffset { get; }

    /// <summary>Null if the file ends before it.</summary>
    public long? EventTable { get; }

    public NumberFormat Format { get; }

    public long Samples { get; }

    /// <summary>So many samples of one channel lie together. It is 1, except from the first SynAmps.</summary>
    public long BlockSamples { get; }

    public long FrameBytes => (long)Channels.Length * Format.Size;

    private static CntChannel ReadChannel(BinaryFile file, long at)
    {
        double sensitivity = file.Number(at + SensitivityAt, NumberFormat.Float32);
        double calibration = file.Number(at + CalibrationAt, NumberFormat.Float32);
        return new CntChannel(
            Label: TextFile.DecodeUpToNull(file.Read(at, LabelBytes)).Trim(),
            IsBad: file.Read(at + BadAt, 1)[0] != 0,
            Baseline: file.Number(at + BaselineAt, NumberFormat.Int16),
            MicrovoltsPerStep: sensitivity * calibration / StepsPerVolt
        );
    }

    private bool LooksWide(BinaryFile file)
    {
        long dataBytes = (EventTable ?? file.Length) - DataOffset;
        long length = Math.Min(dataBytes, BytesExamined);
        long middle = (dataBytes - length) / 2 / sizeof(int) * sizeof(int);
        double[] halves = NumberFormat.Int16.DecodeAll(file.Read(DataOffset + middle, length));
        int frame = 2 * Channels.Length;
        var changes = new double[2];
        for (int i = frame; i < halves.Length; i++)
            changes[i % 2] += Math.Abs(halves[i] - halves[i - frame]);
        return changes[1] < StillShare * changes[0];
    }
}

/// <summary>A stored value less <c>Baseline</c> is in steps.</summary>
internal sealed record CntChannel(string Label, bool IsBad, double Baseline, double MicrovoltsPerStep);
