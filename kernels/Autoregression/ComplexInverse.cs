namespace EegGpu.Kernels.Autoregression;

/// <summary>Gauss-Jordan inversion of a complex matrix a lane. Each lane picks its own pivots, and rows are swapped under a mask.</summary>
internal static class ComplexInverse<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private const int Step = LaneTable.Step,
        Complex = 2 * Step;

    // A pivot within a factor of 4 of the best is as good, and rarely leaves any lane a swap to make.
    private const float Margin = 16;

    [MethodImpl(AggressiveOptimization)]
    public static void InPlace(TMemory memory, Buffer<float> matrix, int size)
    {
        int row = size * Complex;
        Buffer<float> pivots = matrix.Skip(size * row);
        for (int k = 0; k < size; k++)
        {
            TFloat best = Square(memory, matrix, k * row + k * Complex) * Margin,
                pivot = k;
            for (int other = k + 1; other < size; other++)
            {
                TFloat square = Square(memory, matrix, other * row + k * Complex);
                pivot = TFloat.Select(square > best, other, pivot);
                best = TFloat.Max(square, best);
            }

            memory.Store(pivots, k * Step, pivot);
            Swap(memory, matrix, size, k, pivots, row, Complex);
            Eliminate(memory, matrix, size, k);
        }

        for (int k = size - 1; k >= 0; k--)
            Swap(memory, matrix, size, k, pivots, Complex, row);
    }

    [MethodImpl(AggressiveInlining)]
    private static TFloat Square(TMemory memory, Buffer<float> matrix, int at) =>
        memory.Load(matrix, at) * memory.Load(matrix, at)
        + memory.Load(matrix, at + Step) * memory.Load(matrix, at + Step);

    [MethodImpl(AggressiveOptimization)]
    private static void Swap(
        TMemory memory,
        Buffer<float> matrix,
        int size,
        int k,
        Buffer<float> pivots,
        int between,
        int along
    )
    {
        TInt pivot = TFloat.Truncate(memory.Load(pivots, k * Step));
        for (int other = TInt.MaxAcross(pivot); other > k; other--)
        {
            TInt swaps = TInt.Equal(pivot, other);
            for (int i = 0, parts = TInt.CountTrue(swaps) > 0 ? 2 * size : 0; i < parts; i++)
            {
                int at = (i >> 1) * along + (i & 1) * Step;
                TFloat own = memory.Load(matrix, k * between + at),
                    theirs = memory.Load(matrix, other * between + at);
                memory.Store(matrix, k * between + at, TFloat.Select(swaps, theirs, own));
                memory.Store(matrix, other * between + at, TFloat.Select(swaps, own, theirs));
            }
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private static void Eliminate(TMemory memory, Buffer<float> matrix, int size, int k)
    {
        Buffer<float> lead = matrix.Skip(k * size * Complex);
        TFloat scale = 1f / (Square(memory, lead, k * Complex) + 1e-30f),
            real = memory.Load(lead, k * Complex) * scale,
            imaginary = memory.Load(lead, k * Complex + Step) * scale;
        memory.Store(lead, k * Complex, (TFloat)1f);
        memory.Store(lead, k * Complex + Step, (TFloat)0f);
        for (int at = 0; at < size * Complex; at += Complex)
        {
            TFloat a = memory.Load(lead, at),
                b = memory.Load(lead, at + Step);
            memory.Store(lead, at, a * real + b * imaginary);
            memory.Store(lead, at + Step, b * real - a * imaginary);
        }

        for (int other = 0; other < size; other++)
        {
            if (other == k)
                continue;
            Buffer<float> target = matrix.Skip(other * size * Complex);
            TFloat minusReal = 0f - memory.Load(target, k * Complex),
                plus = memory.Load(target, k * Complex + Step),
                minus = 0f - plus;
            memory.Store(target, k * Complex, (TFloat)0f);
            memory.Store(target, k * Complex + Step, (TFloat)0f);
            for (
                Buffer<float> from = lead, end = lead.Skip(size * Complex);
                from.Start < end.Start;
                from = from.Skip(Complex), target = target.Skip(Complex)
            )
            {
                TFloat a = memory.Load(from, 0),
                    b = memory.Load(from, Step);
                memory.Store(
                    target,
                    0,
                    TFloat.MultiplyAdd(b, plus, TFloat.MultiplyAdd(a, minusReal, memory.Load(target, 0)))
                );
                memory.Store(
                    target,
                    Step,
                    TFloat.MultiplyAdd(a, minus, TFloat.MultiplyAdd(b, minusReal, memory.Load(target, Step)))
                );
            }
        }
    }
}
