using PureHDF.Filters;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads the LZF compression that ships with h5py and not with PureHDF.</summary>
internal sealed class LzfFilter : IH5Filter
{
    public ushort FilterId => 32000;

    public string Name => "lzf";

    public uint[] GetParameters(uint[] chunkDimensions, uint typeSize, Dictionary<string, object>? options) =>
        throw new NotSupportedException("LZF is only read.");

    public Memory<byte> Filter(FilterInfo info)
    {
        var packed = info.Buffer.Span;
        var plain = new List<byte>();
        for (int at = 0; at < packed.Length; )
        {
            // Under 32, a run of literal bytes. Otherwise three bits of length and the top of a distance back.
            int control = packed[at++],
                length = control >> 5;
            if (length == 0)
            {
                plain.AddRange(packed.Slice(at, control + 1));
                at += control + 1;
                continue;
            }

            length += length == 7 ? packed[at++] : 0;
            int from = plain.Count - ((control & 31) << 8) - packed[at++] - 1;
            for (int i = 0; i < length + 2; i++)
                plain.Add(plain[from + i]);
        }

        return plain.ToArray();
    }
}
