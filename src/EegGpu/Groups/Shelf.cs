using System.Runtime.InteropServices;
using EegGpu.Storage;
using Microsoft.Win32.SafeHandles;

namespace EegGpu.Groups;

/// <summary>Fills a span with stored values, from the one with this index on. Threads may call it at once.</summary>
internal delegate void ValueReader(int first, Span<float> values);

/// <summary>
/// Keeps the subjects' values: the first few in memory, and the rest in a temporary file, so that a group of any size
/// fits.
/// </summary>
internal sealed class Shelf(long valuesInMemory = 1 << 20) : IDisposable
{
    private FileStream? file;
    private long stored;

    public ValueReader Put(float[] values)
    {
        stored += values.Length;
        return stored <= valuesInMemory ? InMemory(values) : InFile(values);
    }

    public void Dispose() => file?.Dispose();

    private static ValueReader InMemory(float[] values) =>
        (first, target) => values.AsSpan(first, target.Length).CopyTo(target);

    private ValueReader InFile(float[] values)
    {
        long start = file?.Length ?? 0;
        DiskFault.Naming($"A temporary file for the group, in {Path.GetTempPath()},", () => Append(values));
        return ReaderAt(file!.SafeFileHandle, start);
    }

    private void Append(float[] values)
    {
        file ??= ScratchFile.Create();
        file.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        file.Flush();
    }

    private static ValueReader ReaderAt(SafeFileHandle handle, long start) =>
        (first, target) =>
        {
            var bytes = MemoryMarshal.AsBytes(target);
            if (RandomAccess.Read(handle, bytes, start + (long)first * sizeof(float)) < bytes.Length)
                throw new EndOfStreamException("The group's temporary file was cut short. Run the command again.");
        };
}
