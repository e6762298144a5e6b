namespace EegGpu.Formats.Hdf5;

/// <summary>
/// Drops a seek to where the file already is. PureHDF seeks before every innermost row, and each seek would flush the
/// file's buffer.
/// </summary>
internal sealed class SteadyStream(Stream file) : Stream
{
    public override bool CanRead => file.CanRead;

    public override bool CanSeek => file.CanSeek;

    public override bool CanWrite => file.CanWrite;

    public override long Length => file.Length;

    public override long Position
    {
        get => file.Position;
        set => Seek(value, SeekOrigin.Begin);
    }

    public override long Seek(long offset, SeekOrigin origin) =>
        origin == SeekOrigin.Begin && offset == file.Position ? offset : file.Seek(offset, origin);

    public override void Flush() => file.Flush();

    public override void SetLength(long value) => file.SetLength(value);

    public override int Read(byte[] buffer, int offset, int count) => file.Read(buffer, offset, count);

    public override void Write(byte[] buffer, int offset, int count) => file.Write(buffer, offset, count);

    public override void Write(ReadOnlySpan<byte> buffer) => file.Write(buffer);
}
