using System.Buffers.Binary;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// The first bytes of an HDF5 file, which say how long it should be (HDF5 File Format Specification).
/// </summary>
internal static class Hdf5Superblock
{
    private const int VersionOffset = 8;

    // Enough to hold the end-of-file address in every version.
    private const int BytesExamined = 56;

    // A user block, such as MATLAB's, may come first. Its size is this, or this times a power of two.
    private const int SmallestUserBlock = 512;

    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Returns where the superblock starts, once it has shown that the file is not cut off.</summary>
    public static long Find(string path)
    {
        using var stream = File.OpenRead(path);
        Span<byte> block = stackalloc byte[BytesExamined];
        for (long start = 0; start < stream.Length; start = Math.Max(SmallestUserBlock, 2 * start))
        {
            stream.Position = start;
            block.Clear();
            stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            if (!block.StartsWith(Signature))
                continue;
            ulong expected = StatedLength(block);
            if (expected > (ulong)stream.Length)
                throw new InputException(
                    Invariant($"{path} is cut off: it has {stream.Length:N0} of its {expected:N0} bytes. ")
                        + "Copy or write it again."
                );
            return start;
        }

        throw new InputException($"{path} is not an HDF5 file. Check that it is the file that you meant.");
    }

    /// <summary>The end of the file is the third address. Zero if addresses are not of the usual 8 bytes.</summary>
    private static ulong StatedLength(ReadOnlySpan<byte> block)
    {
        var (addressSizeOffset, addressesOffset) = block[VersionOffset] switch
        {
            0 => (13, 24),
            1 => (13, 28),
            _ => (9, 12),
        };
        if (block[addressSizeOffset] != sizeof(ulong))
            return 0;
        return BinaryPrimitives.ReadUInt64LittleEndian(block[(addressesOffset + 2 * sizeof(ulong))..]);
    }
}
