using System.Runtime.CompilerServices;

namespace EegGpu.Formats.Hdf5;

/// <summary>
/// The file as PureHDF sees it. PureHDF trusts the sizes and pointers in a file, so damage can make it allocate
/// gigabytes, loop or overflow the stack. Here each structure is checked as its first bytes are read, and each
/// operation has a budget of reads.
/// </summary>
internal sealed class GuardedStream(string path, long userBlock) : Stream
{
    // A sound operation reads no field of the file more than a few times. The spare reads are for small files.
    private const long ReadsPerByte = 4;
    private const long SpareReads = 100_000;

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

    /// <summary>Kept, since the file would ask the system each time.</summary>
    public override long Length
    {
        get
        {
            if (field == 0)
                field = file.Length;
            return field;
        }
    }

    public override long Position
    {
        get => file.Position;
        set => file.Position = value;
    }

    /// <summary>Set while samples are read, which may look like anything.</summary>
    public bool ReadsData { get; set; }

    private Hdf5Sizes Sizes => field ??= new Hdf5Sizes(file.SafeFileHandle, userBlock);

    /// <summary>Renews the budget of reads.</summary>
    public void BeginOperation() => readsLeft = SpareReads + ReadsPerByte * Length;

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        RuntimeHelpers.EnsureSufficientExecutionStack();
        readsLeft--;
        if (readsLeft < 0)
            throw new InvalidDataException("its structure leads in a circle");
        int read = file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false);
        CheckStructure(buffer, read);
        justSought = false;
        if (read < buffer.Length)
            throw new EndOfStreamException("it points past its own end");
        return read;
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

    /// <summary>Checks the structure that the bytes just read begin, if they begin one.</summary>
    private void CheckStructure(ReadOnlySpan<byte> bytes, int read)
    {
        bool isGlobalHeap = bytes.SequenceEqual("GCOL"u8);
        if (isGlobalHeap || bytes.SequenceEqual("HEAP"u8))
            Sizes.CheckHeap(Position - read, isGlobalHeap);

        // An object header is the only structure that PureHDF seeks to and then reads a single byte of: its version, or
        // the O of OHDR.
        if (justSought && bytes is [1 or (byte)'O'] && !ReadsData)
            Sizes.CheckObjectHeader(Position - read);
    }
}
