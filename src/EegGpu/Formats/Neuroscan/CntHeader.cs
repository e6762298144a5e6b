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
        bool isStated = bytesPerChannel == 4 * statedSamples || bytesPerChannel == 2 * statedSamples;
        var (isWide, isSure) = isStated
            ? (bytesPerChannel == 4 * statedSamples, true)
            : new CntWidth(file, count, DataOffset, EventTable).Judge();
        Format = isWide ? NumberFormat.Int32 : NumberFormat.Int16;
        bool isCountRight = statedSamples > 0 && bytesPerChannel / statedSamples == Format.Size;
        Samples = isCountRight ? statedSamples : bytesPerChannel / Format.Size;
        BlockSamples = Math.Max(1, (long)file.Number(BlockBytesAt, NumberFormat.Int32) / Format.Size);
        if (!isSure)
            warnings.Add(
                Invariant(
                    $"The file does not show how wide its samples are. They were read as {8 * Format.Size} bits, "
                ) + Invariant($"which gives {Samples / SampleRate:0.#} s. If that is wrong, export it as EDF.")
            );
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
}

/// <summary>A stored value less <c>Baseline</c> is in steps.</summary>
internal sealed record CntChannel(string Label, bool IsBad, double Baseline, double MicrovoltsPerStep);
