using System.Buffers.Binary;
using System.IO.Compression;

namespace EegGpu.Formats;

/// <summary>
/// Random access to a file, which checks every size against the file's length before anything is allocated.
/// </summary>
internal sealed class BinaryFile(Stream stream, string path) : IDisposable
{
    // Silence packs about 1,000 to 1, and real recordings 2 to 10. Past the first 256 MB, more than this is a
    // decompression bomb.
    private const long MostExpansion = 200;
    private const long FreeBytes = 256 << 20;

    /// <summary>The first two bytes of a gzipped file (RFC 1952).</summary>
    public static ReadOnlySpan<byte> GzipSignature => [0x1F, 0x8B];

    public string Path => path;

    public long Length { get; } = stream.Length;

    public static BinaryFile Open(string path)
    {
        InputFile.Require(path);
        return new BinaryFile(new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite), path);
    }

    /// <summary>Opens a file that may be gzipped.</summary>
    public static BinaryFile OpenUnpacked(string path)
    {
        var stored = Open(path);
        if (!GzipSignature.SequenceEqual(stored.Read(0, Math.Min(stored.Length, GzipSignature.Length))))
            return stored;
        using (stored)
        {
            using var inflater = new GZipStream(stored.At(0), CompressionMode.Decompress);
            return Spool(path, spool => Unpack(inflater, spool, stored.Length, path));
        }
    }

    /// <summary>
    /// What had to be unpacked or parsed goes to a temporary file, so that a long recording need not fit in memory.
    /// </summary>
    public static BinaryFile Spool(string path, Action<Stream> write)
    {
        var stream = ScratchFile.Create();
        return stream.DisposeOnFailure(() =>
        {
            DiskFault.Naming($"A temporary copy of {path}, in {System.IO.Path.GetTempPath()},", WriteAll);
            return new BinaryFile(stream, path);
        });

        void WriteAll()
        {
            write(stream);
            stream.Flush();
        }
    }

    /// <summary>Appends what a decompressor gives, up to the limit for a file of the packed length.</summary>
    public static void Unpack(Stream decompressor, Stream target, long packedLength, string path)
    {
        var block = new byte[1 << 16];
        while (true)
        {
            int read = decompressor.Read(block);
            if (read == 0)
                return;
            if (target.Position > FreeBytes + MostExpansion * packedLength)
                throw new InputException(
                    $"{path} unpacks to more than {MostExpansion} times its size, which no recording does. "
                        + "If it is sound, save it without compression."
                );
            target.Write(block, 0, read);
        }
    }

    /// <summary>Refuses a range of bytes that is not wholly in the file.</summary>
    public void Require(long offset, long length)
    {
        if (offset < 0 || length < 0 || length > Length - offset)
            throw new InputException(
                Invariant($"{path} is cut off or damaged: it refers to {length:N0} bytes at {offset:N0}, ")
                    + Invariant($"and has {Length:N0} in all. Copy or export it again.")
            );
    }

    public void Read(long offset, Span<byte> target)
    {
        Require(offset, target.Length);
        stream.Position = offset;
        stream.ReadExactly(target);
    }

    public byte[] Read(long offset, long length)
    {
        Require(offset, length);
        if (length > Array.MaxLength)
            throw new InputException($"{path} has a field of {Wording.Bytes(length)}, above the limit of 2 GB.");
        var bytes = new byte[length];
        Read(offset, bytes);
        return bytes;
    }

    public int Int32(long offset, bool bigEndian)
    {
        Span<byte> bytes = stackalloc byte[sizeof(int)];
        Read(offset, bytes);
        return bigEndian ? BinaryPrimitives.ReadInt32BigEndian(bytes) : BinaryPrimitives.ReadInt32LittleEndian(bytes);
    }

    public double Number(long offset, NumberFormat format) => format.One(Read(offset, format.Size));

    /// <summary>The underlying stream at an offset, for a decompressor.</summary>
    public Stream At(long offset)
    {
        stream.Position = offset;
        return stream;
    }

    public void Dispose() => stream.Dispose();
}
