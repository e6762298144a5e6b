namespace EegGpu.Kernels.Linear;

/// <summary>
/// Target -= Left Right, which is nearly all the work of solving a large system. An item is two columns of six rows:
/// twelve sums from eight loads, in the sixteen registers that AVX2 has.
/// </summary>
/// <param name="Left">[row, inner].</param>
/// <param name="LeftStride">From one of its rows to the next.</param>
/// <param name="Right">[strip, inner, column of the strip].</param>
/// <param name="Target">[row, column].</param>
/// <param name="TargetStride">From one of its rows to the next.</param>
/// <param name="Rows">A multiple of <see cref="BlockHeight"/>.</param>
/// <param name="Inner">The length of each sum.</param>
/// <param name="Strips">The columns, in strips of <see cref="StripWidth"/>.</param>
internal readonly record struct SubtractProduct(
    Buffer<float> Left,
    int LeftStride,
    Buffer<float> Right,
    Buffer<float> Target,
    int TargetStride,
    int Rows,
    int Inner,
    int Strips
) : IKernel
{
    public const int BlockHeight = 6;
    public const int StripWidth = 2 * Layout.WidestLanes;

    // All rows pass over this many strips, which stay in a core's own cache, before the next are begun.
    private const int MostStripsAtOnce = 12;

    public static bool ItemPerLane => true;
    public int Cost => 1 + Inner / 8;

    public int Items => Layout.Pieces(Strips, StripsAtOnce) * StripsAtOnce * (Rows / BlockHeight) * Layout.WidestLanes;

    private int StripsAtOnce => Math.Min(Strips, MostStripsAtOnce);

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int piece = item / Layout.WidestLanes;
        int lane = item - piece * Layout.WidestLanes;
        int blocks = Rows / BlockHeight;
        int pass = piece / StripsAtOnce;
        int group = pass / blocks;
        int top = (pass - group * blocks) * BlockHeight;
        int strip = (group - pass) * StripsAtOnce + piece;
        if (strip >= Strips)
            return;

        Buffer<float> row0 = Left.Skip(top * LeftStride);
        Buffer<float> row1 = row0.Skip(LeftStride);
        Buffer<float> row2 = row1.Skip(LeftStride);
        Buffer<float> row3 = row2.Skip(LeftStride);
        Buffer<float> row4 = row3.Skip(LeftStride);
        Buffer<float> row5 = row4.Skip(LeftStride);
        Buffer<float> right = Right.Skip(strip * Inner * StripWidth + lane);

        var sums0 = default(TwoSums<TFloat, TInt, TMemory>);
        var sums1 = sums0;
        var sums2 = sums0;
        var sums3 = sums0;
        var sums4 = sums0;
        var sums5 = sums0;
        for (int k = 0; k < Inner; k++)
        {
            TFloat first = memory.Load(right, 0);
            TFloat second = memory.Load(right, Layout.WidestLanes);
            sums0.Add(memory.Read(row0, k), first, second);
            sums1.Add(memory.Read(row1, k), first, second);
            sums2.Add(memory.Read(row2, k), first, second);
            sums3.Add(memory.Read(row3, k), first, second);
            sums4.Add(memory.Read(row4, k), first, second);
            sums5.Add(memory.Read(row5, k), first, second);
            right = right.Skip(StripWidth);
        }

        Buffer<float> target = Target.Skip(top * TargetStride + strip * StripWidth + lane);
        sums0.TakeFrom(memory, target);
        sums1.TakeFrom(memory, target.Skip(TargetStride));
        sums2.TakeFrom(memory, target.Skip(2 * TargetStride));
        sums3.TakeFrom(memory, target.Skip(3 * TargetStride));
        sums4.TakeFrom(memory, target.Skip(4 * TargetStride));
        sums5.TakeFrom(memory, target.Skip(5 * TargetStride));
    }

    /// <summary>A row's sums in the two halves of a strip.</summary>
    private struct TwoSums<TFloat, TInt, TMemory>
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        private TFloat firstSum;
        private TFloat secondSum;

        [MethodImpl(AggressiveInlining)]
        public void Add(TFloat factor, TFloat first, TFloat second)
        {
            firstSum = TFloat.MultiplyAdd(factor, first, firstSum);
            secondSum = TFloat.MultiplyAdd(factor, second, secondSum);
        }

        [MethodImpl(AggressiveInlining)]
        public readonly void TakeFrom(TMemory memory, Buffer<float> target)
        {
            memory.Store(target, 0, memory.Load(target, 0) - firstSum);
            memory.Store(target, Layout.WidestLanes, memory.Load(target, Layout.WidestLanes) - secondSum);
        }
    }
}
