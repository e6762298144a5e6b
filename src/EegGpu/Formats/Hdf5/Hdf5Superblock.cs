using System.Buffers.Binary;

namespace EegGpu.Formats.Hdf5;

/// <summary>The first bytes of an HDF5 file, which say how long it should be.</summary>
internal static class Hdf5Superblock
{
    public static ReadOnlySpan<byte> Signature => [0x89, (byte)'H', (byte)'D', (byte)'F', 0x0D, 0x0A, 0x1A, 0x0A];

    /// <summary>Returns where the superblock starts, once it has shown that the file is not cut off.</summary>
    public static long Find(string path)
    {
        using var stream = File.OpenRead(path);
        Span<byte> block = stackalloc byte[56];

        // A user block, such as MATLAB's, may come first.
        for (long start = 0; start < stream.Length; start = Math.Max(512, 2 * start))
        {
            stream.Position = start;
            block.Clear();
            stream.ReadAtLeast(block, block.Length, throwOnEndOfStream: false);
            if (!block.StartsWith(Signature))
                continue;
            int version = block[8],
                addressSize = block[version < 2 ? 13 : 9],
                end =
                    (
                        version == 0 ? 24
                        : version == 1 ? 28
                        : 12
                    )
                    + 2 * addressSize;
            ulong expected = addressSize == 8 ? BinaryPrimitives.ReadUInt64LittleEndian(block[end..]) : 0;
            if (expected > (ulong)stream.Length)
                throw new InputException(
                    Invariant(
                        $"{path} is cut off: it has {stream.Length:N0} of its {expected:N0} bytes. Copy or write it again."
                    )
                );
            return start;
        }

        throw new InputException($"{path} is not an HDF5 file. Check that it is the file that you meant.");
    }
}
