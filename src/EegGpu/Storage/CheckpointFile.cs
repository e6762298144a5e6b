using System.Security.Cryptography;
using EegGpu.Localization.Filter;

namespace EegGpu.Storage;

/// <summary>A run's state beside its output: a signature with a version, the state, and the SHA-256 of both.</summary>
internal sealed class CheckpointFile(string path, TimeSpan interval, bool resume) : ICheckpoints
{
    private static ReadOnlySpan<byte> Signature => "EegGpu checkpoint 1\n"u8;

    public string Name => path;

    public TimeSpan Interval => interval;

    public bool Exists => File.Exists(path);

    public void Load(Action<BinaryReader> read)
    {
        if (!resume || !Exists)
            return;
        using var reader = new BinaryReader(File.OpenRead(path));
        if (!IsWhole(reader))
            throw new InputException(
                $"The checkpoint {path} is damaged, or is not one that this version wrote. Start afresh with `Overwrite` in place of `Resume`."
            );
        reader.BaseStream.Position = Signature.Length;
        read(reader);
    }

    public void Save(Action<BinaryWriter> write) => AtomicFile.Write(path, overwrite: true, stream =>
        {
            using var writer = new BinaryWriter(stream);
            writer.Write(Signature);
            write(writer);
            writer.Write(Hash(stream, stream.Length));

            // A checkpoint is for the day that the power fails.
            stream.Flush(flushToDisk: true);
        });

    public void Delete() => File.Delete(path);

    private static bool IsWhole(BinaryReader reader) =>
        reader.ReadBytes(Signature.Length).AsSpan().SequenceEqual(Signature)
        && reader.BaseStream.Length > Signature.Length + SHA256.HashSizeInBytes
        && Hash(reader.BaseStream, reader.BaseStream.Length - SHA256.HashSizeInBytes)
            .SequenceEqual(reader.ReadBytes(SHA256.HashSizeInBytes));

    /// <summary>Hashes the first bytes of a stream, and leaves it just after them.</summary>
    private static byte[] Hash(Stream stream, long length)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var block = new byte[1 << 18];
        for (stream.Position = 0; stream.Position < length; )
            hash.AppendData(
                block,
                0,
                stream.ReadAtLeast(block.AsSpan(0, (int)Math.Min(block.Length, length - stream.Position)), 1)
            );
        return hash.GetHashAndReset();
    }
}
