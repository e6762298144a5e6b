using System.Security.Cryptography;
using EegGpu.Localization;

namespace EegGpu.Storage;

/// <summary>A run's state in a file: a signature with a version, the state, and the SHA-256 of both.</summary>
public sealed class CheckpointFile : Checkpoint
{
    private const int BlockBytes = 1 << 18;
    private const int HashBytes = SHA256.HashSizeInBytes;

    private readonly string path;
    private readonly bool resume;

    /// <summary>Names the file. Delete it when the run's result has been saved.</summary>
    /// <param name="path">It is replaced at each save.</param>
    /// <param name="interval">The time between saves. A cancelled run saves too.</param>
    /// <param name="resume">Goes on from the file, if it is there.</param>
    public CheckpointFile(string path, TimeSpan interval, bool resume)
    {
        this.path = path;
        this.resume = resume;
        Interval = interval;
    }

    internal override string Name => path;

    internal override TimeSpan Interval { get; }

    internal override bool IsOfFirstFormat
    {
        get
        {
            if (!resume || !File.Exists(path))
                return false;
            using var reader = new BinaryReader(File.OpenRead(path));
            return FirstSignature.SequenceEqual(reader.ReadBytes(FirstSignature.Length));
        }
    }

    private static ReadOnlySpan<byte> Signature => "EegGpu checkpoint 2\n"u8;

    private static ReadOnlySpan<byte> FirstSignature => "EegGpu checkpoint 1\n"u8;

    internal override string? PeekText()
    {
        if (!resume || !File.Exists(path))
            return null;
        using var reader = new BinaryReader(File.OpenRead(path));
        reader.BaseStream.Position = Signature.Length;
        try
        {
            return reader.ReadString();
        }
        catch (Exception failure) when (failure is IOException or FormatException)
        {
            // Loading it will say that it is damaged.
            return null;
        }
    }

    internal override void Load(Action<BinaryReader, long> read)
    {
        if (!resume || !File.Exists(path))
            return;
        using var reader = new BinaryReader(File.OpenRead(path));
        if (!IsWhole(reader))
        {
            throw new InputException(
                $"The checkpoint {path} is damaged, or is not one that this version wrote. "
                    + "Start afresh with `Overwrite` in place of `Resume`."
            );
        }

        reader.BaseStream.Position = Signature.Length;
        read(reader, reader.BaseStream.Length - HashBytes);
    }

    internal override void Save(Action<BinaryWriter> write)
    {
        AtomicFile.Write(path, overwrite: true, WriteAll);

        void WriteAll(FileStream stream)
        {
            using var writer = new BinaryWriter(stream);
            writer.Write(Signature);
            write(writer);
            writer.Write(Hash(stream, stream.Length));

            // A checkpoint is for the day that the power fails.
            stream.Flush(flushToDisk: true);
        }
    }

    private static bool IsWhole(BinaryReader reader)
    {
        long hashed = reader.BaseStream.Length - HashBytes;
        byte[] start = reader.ReadBytes(Signature.Length);
        bool isKnown = Signature.SequenceEqual(start) || FirstSignature.SequenceEqual(start);
        if (hashed <= Signature.Length || !isKnown)
            return false;
        return Hash(reader.BaseStream, hashed).SequenceEqual(reader.ReadBytes(HashBytes));
    }

    /// <summary>Hashes the first bytes of a stream, and leaves it just after them.</summary>
    private static byte[] Hash(Stream stream, long length)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var buffer = new byte[BlockBytes];
        stream.Position = 0;
        while (stream.Position < length)
        {
            var block = buffer.AsSpan(0, (int)Math.Min(BlockBytes, length - stream.Position));
            stream.ReadExactly(block);
            hash.AppendData(block);
        }

        return hash.GetHashAndReset();
    }
}
