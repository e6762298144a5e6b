namespace EegGpu.Kernels.Autoregression;

/// <summary>
/// Gauss-Jordan inversion of a complex matrix a lane. Each lane picks its own pivots, and rows are swapped under a
/// mask.
/// </summary>
internal static class ComplexInverse<TFloat, TInt, TMemory>
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    private const int Step = LaneTable.Step;

    // An entry is its real part and then its imaginary part.
    private const int Complex = 2 * Step;

    // A pivot within a factor of 4 of the best is as good, and rarely leaves any lane a swap to make. Squares are
    // compared.
    private const float Margin = 16;

    // Keeps a zero pivot from dividing by zero.
    private const float Tiny = 1e-30f;

    /// <summary>The matrix is [row, column, 2], followed by room for a pivot for each row.</summary>
    [MethodImpl(AggressiveOptimization)]
    public static void InPlace(TMemory memory, Buffer<float> matrix, int size)
    {
        int row = size * Complex;
        Buffer<float> pivots = matrix.Skip(size * row);
        for (int k = 0; k < size; k++)
        {
            TFloat best = Square(memory, matrix, k * row + k * Complex) * Margin;
            TFloat pivot = k;
            for (int other = k + 1; other < size; other++)
            {
                TFloat square = Square(memory, matrix, other * row + k * Complex);
                pivot = TFloat.Select(square > best, other, pivot);
                best = TFloat.Max(square, best);
            }

            memory.Store(pivots, k * Step, pivot);
            Swap(memory, matrix, size, k, pivots, between: row, along: Complex);
            Eliminate(memory, matrix, size, k);
        }

        // Swapped rows of the matrix are swapped columns of its inverse.
        for (int k = size - 1; k >= 0; k--)
            Swap(memory, matrix, size, k, pivots, between: Complex, along: row);
    }

    [MethodImpl(AggressiveInlining)]
    private static TFloat Square(TMemory memory, Buffer<float> matrix, int at) =>
        memory.Load(matrix, at) * memory.Load(matrix, at)
        + memory.Load(matrix, at + Step) * memory.Load(matrix, at + Step);

    /// <summary>
    /// Swaps line k with each lane's pivot line. The two strides say whether lines are rows or columns.
    /// </summary>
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
            if (TInt.CountTrue(swaps) == 0)
                continue;
            for (int part = 0; part < 2 * size; part++)
            {
                int at = (part >> 1) * along + (part & 1) * Step;
                TFloat own = memory.Load(matrix, k * between + at);
                TFloat theirs = memory.Load(matrix, other * between + at);
                memory.Store(matrix, k * between + at, TFloat.Select(swaps, theirs, own));
                memory.Store(matrix, other * between + at, TFloat.Select(swaps, own, theirs));
            }
        }
    }

    /// <summary>Divides row k by its pivot, and takes it from the other rows. Column k becomes the inverse's.</summary>
    [MethodImpl(AggressiveOptimization)]
    private static void Eliminate(TMemory memory, Buffer<float> matrix, int size, int k)
    {
        // To divide by the pivot is to multiply by the conjugate of this.
        Buffer<float> lead = matrix.Skip(k * size * Complex);
        TFloat scale = 1f / (Square(memory, lead, k * Complex) + Tiny);
        TFloat scaledReal = memory.Load(lead, k * Complex) * scale;
        TFloat scaledImaginary = memory.Load(lead, k * Complex + Step) * scale;
        memory.Store(lead, k * Complex, (TFloat)1f);
        memory.Store(lead, k * Complex + Step, (TFloat)0f);
        for (int at = 0; at < size * Complex; at += Complex)
        {
            TFloat real = memory.Load(lead, at);
            TFloat imaginary = memory.Load(lead, at + Step);
            memory.Store(lead, at, real * scaledReal + imaginary * scaledImaginary);
            memory.Store(lead, at + Step, imaginary * scaledReal - real * scaledImaginary);
        }

        for (int other = 0; other < size; other++)
        {
            if (other == k)
                continue;

            // The row's factor, with the signs that its complex product with the lead row needs.
            Buffer<float> target = matrix.Skip(other * size * Complex);
            TFloat minusReal = 0f - memory.Load(target, k * Complex);
            TFloat plusImaginary = memory.Load(target, k * Complex + Step);
            TFloat minusImaginary = 0f - plusImaginary;
            memory.Store(target, k * Complex, (TFloat)0f);
            memory.Store(target, k * Complex + Step, (TFloat)0f);

            Buffer<float> end = lead.Skip(size * Complex);
            for (Buffer<float> from = lead; from.Start < end.Start; from = from.Skip(Complex))
            {
                TFloat leadReal = memory.Load(from, 0);
                TFloat leadImaginary = memory.Load(from, Step);
                TFloat real = TFloat.MultiplyAdd(leadReal, minusReal, memory.Load(target, 0));
                memory.Store(target, 0, TFloat.MultiplyAdd(leadImaginary, plusImaginary, real));
                TFloat imaginary = TFloat.MultiplyAdd(leadImaginary, minusReal, memory.Load(target, Step));
                memory.Store(target, Step, TFloat.MultiplyAdd(leadReal, minusImaginary, imaginary));
                target = target.Skip(Complex);
            }
        }
    }
}
