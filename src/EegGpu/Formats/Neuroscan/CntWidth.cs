namespace EegGpu.Formats.Neuroscan;

/// <summary>Tells 32-bit samples from 16-bit ones, where the header's count of them is of no use.</summary>
internal sealed class CntWidth(BinaryFile file, int channels, long dataOffset, long? eventTable)
{
    // All are choices.
    private const int BytesExamined = 1 << 20;

    // Read as 32 bits, two 16-bit channels jump by 65,536 at each step of the second, and each change of the first's
    // sign. A real 32-bit channel steps by less than this on average.
    private const double LargestWideStep = 8192;

    // The channels agree if this share of them votes alike.
    private const double ClearMajority = 0.75;

    // So many events do not all lie on even samples by chance.
    private const int FewestEvents = 8;

    private long WideFrame => (long)channels * sizeof(int);

    private long DataBytes => (eventTable ?? file.Length) - dataOffset;

    public (bool IsWide, bool IsSure) Judge()
    {
        var votes = Votes();
        int wide = votes.Count(vote => vote.IsWide);
        bool isWide = 2 * wide > votes.Length;

        // An upper half that never moves may as well be a flat channel of its own.
        int sure = votes.Count(vote => vote.IsWide == isWide);
        bool isClear = sure >= ClearMajority * votes.Length && votes.Any(vote => !vote.IsWide || vote.UpperMoves);
        if (isClear)
            return (isWide, true);

        // The samples end, and each event lies, at a whole frame.
        long[] places = [.. EventPlaces().Distinct()];
        if (places.Any(place => place % WideFrame != 0))
            return (false, true);
        return places.Length > FewestEvents ? (true, true) : (isWide, false);
    }

    /// <summary>One from each channel that is not flat when it is read as 32 bits.</summary>
    private (bool IsWide, bool UpperMoves)[] Votes()
    {
        long length = Math.Min(DataBytes, BytesExamined) / sizeof(int) * sizeof(int);
        long middle = (DataBytes - length) / 2 / WideFrame * WideFrame;
        double[] values = NumberFormat.Int32.DecodeAll(file.Read(dataOffset + middle, length));
        var travelled = new double[channels];
        var upperMoves = new bool[channels];
        for (int i = channels; i < values.Length; i++)
        {
            travelled[i % channels] += Math.Abs(values[i] - values[i - channels]);
            upperMoves[i % channels] |= (int)values[i] >> 16 != (int)values[i - channels] >> 16;
        }

        double farthest = LargestWideStep * values.Length / channels;
        var live = travelled.Zip(upperMoves).Where(channel => channel.First > 0);
        return [.. live.Select(channel => (channel.First < farthest, channel.Second))];
    }

    /// <summary>
    /// In bytes from the first sample, with the end of the last. The third type of table counts samples.
    /// </summary>
    private IEnumerable<long> EventPlaces()
    {
        if (eventTable is not { } table)
            return [];
        byte[] bytes = file.Read(table, Math.Min(BytesExamined, file.Length - table));
        if (bytes.Length < CntReader.TableHeaderBytes || bytes[0] is not (1 or 2) || file.Length > uint.MaxValue)
            return [DataBytes];
        int size = bytes[0] == 1 ? CntReader.ShortEntryBytes : CntReader.LongEntryBytes;
        int stated = (int)Math.Min(NumberFormat.UInt32.One(bytes.AsSpan(1)), bytes.Length);
        var entries = bytes.Skip(CntReader.TableHeaderBytes).Take(stated).Chunk(size).Where(one => one.Length == size);
        var places = entries.Select(entry => (long)NumberFormat.UInt32.One(entry.AsSpan(4)) - dataOffset);
        return places.Where(place => place > 0).Append(DataBytes);
    }
}
