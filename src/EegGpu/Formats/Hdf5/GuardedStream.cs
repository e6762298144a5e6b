using System.Runtime.CompilerServices;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// The file as PureHDF sees it. PureHDF trusts the sizes and pointers in a file, so damage can make it allocate gigabytes,
/// loop or overflow the stack. Here each structure is checked as its first bytes are read, and each operation has a budget of reads.
/// </summary>
internal sealed class GuardedStream(string path, long userBlock) : Stream
{
    private readonly FileStream file = new(
        path,
        FileMode.Open,
        FileAccess.Read,
        FileShare.ReadWrite | FileShare.Delete
    );
    private long readsLeft;
    private bool justSought;

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length => field == 0 ? field = file.Length : field;

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    /// <summary>Set while samples are read, which may look like anything.</summary>
    public bool ReadsData { get; set; }

    private Hdf5Sizes Sizes => field ??= new Hdf5Sizes(file.SafeFileHandle, userBlock);

    /// <summary>A sound operation reads no field of the file more than a few times.</summary>
    public void BeginOperation() => readsLeft = 100_000 + 4 * Length;

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        if (--readsLeft < 0)
            throw new InvalidDataException("its structure leads in a circle");
        int read = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        if (buffer.SequenceEqual("GCOL"u8) || buffer.SequenceEqual("HEAP"u8))
            Sizes.CheckHeap(Position - read, isGlobal: buffer[0] == 'G');

        // An object header is the only structure that PureHDF seeks to and then reads a single byte of: its version, or the O of OHDR.
        if (justSought && buffer is [1 or (byte)'O'] && !ReadsData)
            Sizes.CheckObjectHeader(Position - read);
        justSought = false;
        return read == buffer.Length ? read : throw new EndOfStreamException("it points past its own end");
    }

    public override long Seek(long offset, SeekOrigin origin)
    {
        justSought = origin == SeekOrigin.Begin;
        return file.Seek(offset, origin);
    }

    public override void Flush() { }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        file.Dispose();
        base.Dispose(disposing);
    }
}
