namespace EegGpu.Kernels.Autoregression;

/// <summary>Vector arithmetic on arrays of a <see cref="LaneTable"/>, a problem a lane.</summary>
internal static class LaneVectors<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private const int Step = LaneTable.Step;

    [MethodImpl(AggressiveInlining)]
    public static TFloat Dot(TMemory memory, Buffer<float> left, Buffer<float> right, int length)
    {
        // Two sums, so that each multiply-add need not wait for the one before.
        TFloat even = 0f;
        TFloat odd = 0f;
        for (; length > 1; length -= 2)
        {
            even = TFloat.MultiplyAdd(memory.Load(left, 0), memory.Load(right, 0), even);
            odd = TFloat.MultiplyAdd(memory.Load(left, Step), memory.Load(right, Step), odd);
            left = left.Skip(2 * Step);
            right = right.Skip(2 * Step);
        }

        return length > 0 ? TFloat.MultiplyAdd(memory.Load(left, 0), memory.Load(right, 0), even + odd) : even + odd;
    }

    [MethodImpl(AggressiveInlining)]
    public static void AddScaled(TMemory memory, Buffer<float> target, Buffer<float> source, TFloat factor, int length)
    {
        for (int i = 0; i < length * Step; i += Step)
            memory.Store(target, i, TFloat.MultiplyAdd(memory.Load(source, i), factor, memory.Load(target, i)));
    }

    /// <summary>Last element first, so that an array can be shifted toward its end.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void Copy(TMemory memory, Buffer<float> target, Buffer<float> source, int length)
    {
        for (int i = (length - 1) * Step; i >= 0; i -= Step)
            memory.Store(target, i, memory.Load(source, i));
    }
}
