namespace EegGpu.Groups;

/// <summary>Fills a span with stored values, from the one with this index on. Threads may call it at once.</summary>
internal delegate void ValueReader(int first, Span<float> values);

/// <summary>
/// Keeps the subjects' values: the first few in memory, and the rest in a temporary file, so that a group of any size
/// fits.
/// </summary>
internal sealed class Shelf(long valuesInMemory = 1 << 20) : IDisposable
{
    private ScratchFile? file;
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
        var scratch = file ??= new ScratchFile();
        long start = scratch.Count;
        scratch.Append(values);
        return (first, target) => scratch.Read(start + first, target);
    }
}
