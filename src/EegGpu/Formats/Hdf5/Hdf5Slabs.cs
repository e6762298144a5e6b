using PureHDF.Selections;
using PureHDF.VOL.Native;

namespace EegGpu.Formats.Hdf5;

/// <summary>Reads blocks of one large dataset.</summary>
internal sealed class Hdf5Slabs(Hdf5Input input, NativeDataset dataset, StoredType type)
{
    // The cache of unpacked chunks. Its size is a choice; HDF5 advises a prime number of slots.
    private const int CacheSlots = 4099;
    private const int CacheBytes = 64 << 20;

    private readonly H5DatasetAccess access = new(ChunkCache: new SimpleReadingChunkCache(CacheSlots, CacheBytes));
    private byte[] bytes = [];

    public StoredType Type => type;

    /// <summary>Reads the block with this start and size on each axis, the last axis varying fastest.</summary>
    public void Read(long[] start, long[] size, Span<double> target)
    {
        int length = checked(target.Length * type.Size);
        if (bytes.Length < length)
            bytes = new byte[length];
        input.Samples(() =>
        {
            var block = new HyperslabSelection(rank: start.Length, Unsigned(start), Unsigned(size));
            dataset.Read(access, bytes.AsSpan(0, length), block);
            return true;
        });
        type.Decode(bytes.AsSpan(0, length), target);
    }

    private static ulong[] Unsigned(long[] values) => [.. values.Select(value => (ulong)value)];
}
