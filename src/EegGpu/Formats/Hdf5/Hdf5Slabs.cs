using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads blocks of one large dataset.</summary>
internal sealed class Hdf5Slabs(Hdf5Input input, NativeDataset dataset, StoredType type)
{
    private readonly H5DatasetAccess access = new(ChunkCache: new SimpleReadingChunkCache(4099, 64 << 20));
    private byte[] bytes = [];

    public StoredType Type => type;

    public void Read(long[] start, long[] size, Span<double> target)
    {
        int length = checked(target.Length * type.Size);
        if (bytes.Length < length)
            bytes = new byte[length];
        input.Samples(() =>
        {
            dataset.Read(
                access,
                bytes.AsSpan(0, length),
                new HyperslabSelection(
                    start.Length,
                    [.. start.Select(value => (ulong)value)],
                    [.. size.Select(value => (ulong)value)]
                )
            );
            return true;
        });
        type.Decode(bytes.AsSpan(0, length), target);
    }
}
