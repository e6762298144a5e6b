using PureHDF.Filters;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads the LZF compression that ships with h5py and not with PureHDF.</summary>
internal sealed class LzfFilter : IH5Filter
{
    // Each item begins with a byte: three bits of length, and five low bits. A length of 0 means a run of literal
    // bytes, which the low bits count from 1. Any other is a copy of earlier output, and the low bits are the top of
    // the distance back.
    private const int LengthShift = 5;
    private const int LowBits = 31;

    // The largest length in three bits. The next byte is added to it.
    private const int LongCopy = 7;

    // A copy is this much longer than its stored length.
    private const int CopyBias = 2;

    /// <summary>As registered with The HDF Group.</summary>
    public ushort FilterId => 32000;

    public string Name => "lzf";

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("LZF is only read.");

    public Memory<byte> Filter(FilterInfo info)
    {
        var packed = info.Buffer.Span;
        var plain = new List<byte>();
        int at = 0;
        while (at < packed.Length)
        {
            int control = packed[at++];
            int length = control >> LengthShift;
            if (length == 0)
            {
                int literals = control + 1;
                plain.AddRange(packed.Slice(at, literals));
                at += literals;
                continue;
            }

            if (length == LongCopy)
                length += packed[at++];
            int distanceLow = packed[at++];
            int distance = ((control & LowBits) << 8) + distanceLow + 1;

            // Byte by byte, since a copy may run into its own output.
            int from = plain.Count - distance;
            for (int i = 0; i < length + CopyBias; i++)
                plain.Add(plain[from + i]);
        }

        return plain.ToArray();
    }
}
