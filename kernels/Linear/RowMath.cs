namespace EegGpu.Kernels.Linear;

/// <summary>Arithmetic with the lanes along a row, whose length is padded to the lanes.</summary>
internal static class RowMath<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    [MethodImpl(AggressiveInlining)]
    public static float Dot(TMemory memory, Buffer<float> left, Buffer<float> right, int length)
    {
        float total = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int i = lane; i < length; i += TFloat.Stripe)
                sum = TFloat.MultiplyAdd(memory.Load(left, i), memory.Load(right, i), sum);
            total = TFloat.AddAcross(total, sum);
        }

        return total;
    }
}
