namespace EegGpu.Formats.Egi;

/// <summary>
/// One signalN.bin of an MFF recording: blocks of [channel, time] in little-endian float32. A block has a header, or
/// says that it is like the one before.
/// </summary>
internal sealed class MffSignal : IDisposable
{
    // Bytes into a block's header, which begins with a flag and its own length.
    private const int HeaderBytesAt = 4;
    private const int DataBytesAt = 8;
    private const int ChannelCountAt = 12;
    private const int OffsetsAt = 16;

    private const int SampleBits = 32;

    private readonly BinaryFile file;

    public MffSignal(string path, ICollection<string> warnings)
    {
        file = BinaryFile.Open(path);
        if (!file.DisposeOnFailure(Walk))
            warnings.Add(
                $"{Path.GetFileName(path)} is cut off. Its {Wording.Count(Blocks.Count, "whole block")} were read."
            );
    }

    public int ChannelCount { get; private set; }

    public int SampleRate { get; private set; }

    public List<SampleBlock> Blocks { get; } = [];

    public void Dispose() => file.Dispose();

    /// <summary>Returns whether the last block is whole.</summary>
    private bool Walk()
    {
        long position = 0;
        long dataBytes = 0;
        while (position + OffsetsAt <= file.Length)
        {
            long headerBytes = sizeof(int);
            if (Integer(position) != 0)
            {
                headerBytes = Integer(position + HeaderBytesAt);
                dataBytes = Integer(position + DataBytesAt);
                if (headerBytes > file.Length - position)
                    return false;
                ReadChannels(position);
            }

            if (
                ChannelCount == 0
                || headerBytes < sizeof(int)
                || dataBytes <= 0
                || dataBytes % (ChannelCount * sizeof(float)) != 0
            )
                throw new InvalidDataException($"a block of {Path.GetFileName(file.Path)} does not match its channels");
            if (position + headerBytes + dataBytes > file.Length)
                return false;
            long samples = dataBytes / sizeof(float) / ChannelCount;
            Blocks.Add(
                new SampleBlock(file, position + headerBytes, samples, NumberFormat.Float32, Multiplexed: false)
            );
            position += headerBytes + dataBytes;
        }

        return position == file.Length;
    }

    /// <summary>After each channel's offset comes a word for each, with its rate above its bits.</summary>
    private void ReadChannels(long header)
    {
        int count = Integer(header + ChannelCountAt);
        if (count is < 1 or > RecordingFile.MostChannels)
            throw new InvalidDataException($"{Path.GetFileName(file.Path)} claims {count} channels");
        double[] words = NumberFormat.UInt32.DecodeAll(
            file.Read(header + OffsetsAt + count * sizeof(int), count * sizeof(int))
        );
        var (rate, bits) = Math.DivRem((long)words[0], 256);
        bool isLikeEarlier = Blocks.Count == 0 || (count, rate) == (ChannelCount, SampleRate);
        if (bits != SampleBits || words.Distinct().Count() > 1 || !isLikeEarlier)
            throw new InvalidDataException(
                $"the channels of {Path.GetFileName(file.Path)} are not all float32 at one rate"
            );
        (ChannelCount, SampleRate) = (count, (int)rate);
    }

    private int Integer(long offset) => file.Int32(offset, bigEndian: false);
}
