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

    /// <summary>The same over any length, where what follows in the rows is finite but does not count.</summary>
    [MethodImpl(AggressiveInlining)]
    public static float LeadingDot(TMemory memory, Buffer<float> left, Buffer<float> right, int length)
    {
        float total = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int i = lane; i < length; i += TFloat.Stripe)
            {
                TFloat counted = TFloat.Select(TInt.LaneIndex + i < length, memory.Load(left, i), 0f);
                sum = TFloat.MultiplyAdd(counted, memory.Load(right, i), sum);
            }

            total = TFloat.AddAcross(total, sum);
        }

        return total;
    }

    /// <summary>The products of three rows that follow one another with one vector, written a step apart.</summary>
    [MethodImpl(AggressiveInlining)]
    public static void ThreeDots(
        TMemory memory,
        Buffer<float> rows,
        Buffer<float> vector,
        int length,
        Buffer<float> products,
        int step
    )
    {
        Buffer<float> second = rows.Skip(length);
        Buffer<float> third = second.Skip(length);
        float totalX = 0;
        float totalY = 0;
        float totalZ = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat x = 0f;
            TFloat y = 0f;
            TFloat z = 0f;
            for (int i = lane; i < length; i += TFloat.Stripe)
            {
                TFloat value = memory.Load(vector, i);
                x = TFloat.MultiplyAdd(memory.Load(rows, i), value, x);
                y = TFloat.MultiplyAdd(memory.Load(second, i), value, y);
                z = TFloat.MultiplyAdd(memory.Load(third, i), value, z);
            }

            totalX = TFloat.AddAcross(totalX, x);
            totalY = TFloat.AddAcross(totalY, y);
            totalZ = TFloat.AddAcross(totalZ, z);
        }

        memory.Write(products, 0, totalX);
        memory.Write(products, step, totalY);
        memory.Write(products, 2 * step, totalZ);
    }
}
