namespace EegGpu;

/// <summary>
/// Numbers with any number of axes, which cannot be changed. The last axis varies fastest, as in NumPy.
/// </summary>
/// <typeparam name="T">The kind of number.</typeparam>
public sealed class NdArray<T>
    where T : unmanaged
{
    private readonly int[] shape;

    /// <summary>Takes the values over, so the caller must not change them afterwards.</summary>
    internal NdArray(T[] values, params int[] shape)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(values.Length, shape.Aggregate(1, (count, size) => count * size));
        Storage = values;
        this.shape = shape;
    }

    /// <summary>The length of each axis.</summary>
    public IReadOnlyList<int> Shape => shape.AsReadOnly();

    /// <summary>Every value, without a copy.</summary>
    public ReadOnlySpan<T> Values => Storage;

    internal static NdArray<T> Empty { get; } = new([], 0, 0);

    internal T[] Storage { get; }

    /// <summary>One value, given an index for each axis.</summary>
    public T this[params ReadOnlySpan<int> index]
    {
        get
        {
            ArgumentOutOfRangeException.ThrowIfNotEqual(index.Length, shape.Length);
            return Part(index)[0];
        }
    }

    /// <summary>
    /// A copy of the values whose first indices are these: <c>Row(3)</c> is NumPy's <c>a[3].ravel()</c>.
    /// </summary>
    public T[] Row(params ReadOnlySpan<int> leading) => Part(leading).ToArray();

    private ReadOnlySpan<T> Part(ReadOnlySpan<int> leading)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(leading.Length, shape.Length);
        var part = Values;
        for (int axis = 0; axis < leading.Length; axis++)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(leading[axis]);
            ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(leading[axis], shape[axis]);
            int length = part.Length / shape[axis];
            part = part.Slice(leading[axis] * length, length);
        }

        return part;
    }
}
