using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace EegGpu;

/// <summary>A temporary file for what need not fit in memory. It is gone once it is closed.</summary>
internal sealed class ScratchFile : IDisposable
{
    private readonly FileStream stream = Create();
    private readonly SafeFileHandle handle;

    public ScratchFile() => handle = stream.SafeFileHandle;

    /// <summary>How many values it holds.</summary>
    public long Count { get; private set; }

    public static FileStream Create()
    {
        var stream = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            bufferSize: 1 << 14,
            FileOptions.DeleteOnClose
        );
        return stream.DisposeOnFailure(() =>
        {
            // Without a name, the file goes with the process even if that is killed.
            if (!OperatingSystem.IsWindows())
                File.Delete(stream.Name);
            return stream;
        });
    }

    public void Append(float[] values)
    {
        void Write() => RandomAccess.Write(handle, MemoryMarshal.AsBytes(values.AsSpan()), Count * sizeof(float));
        DiskFault.Naming($"A temporary file in {Path.GetTempPath()}", Write);
        Count += values.Length;
    }

    /// <summary>Threads may call it at once.</summary>
    public void Read(long first, Span<float> values)
    {
        var bytes = MemoryMarshal.AsBytes(values);
        if (RandomAccess.Read(handle, bytes, first * sizeof(float)) < bytes.Length)
            throw new EndOfStreamException("A temporary file was cut short. Run the command again.");
    }

    public void Dispose() => stream.Dispose();
}
