namespace EegGpu.Kernels.Particles;

/// <summary>
/// The linear system of <see cref="DrawMoments"/>, for a particle in each lane. It lies in the
/// <see cref="Overlaps"/>: the first number of a row is its target, and the others are the matrix.
/// </summary>
[method: MethodImpl(AggressiveInlining)]
internal readonly struct MomentSystem<TFloat, TInt, TMemory>(TMemory memory, Buffer<float> values, TInt counts)
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    /// <summary>The lanes whose particle has a dipole in a slot.</summary>
    [MethodImpl(AggressiveInlining)]
    public TInt Has(int slot) => counts > slot;

    [MethodImpl(AggressiveInlining)]
    public Triple<TFloat, TInt> Target(int slot) => Load(Overlaps.RowStart(3 * slot), Overlaps.Column(3 * slot + 3));

    /// <summary>
    /// Adds to the targets of two dipoles each one's overlap with the other's field, and then turns their block of
    /// G' G into that of p S G' G S.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public void Couple(
        int slot,
        ref MomentStep<TFloat, TInt> own,
        int otherSlot,
        ref MomentStep<TFloat, TInt> other,
        float precision
    )
    {
        int rowLength = Overlaps.Column(3 * slot + 3);
        int corner = Overlaps.RowStart(3 * slot) + Overlaps.Column(3 * otherSlot);
        var x = Load(corner, Overlaps.Step);
        var y = Load(corner + rowLength, Overlaps.Step);
        var z = Load(corner + 2 * rowLength, Overlaps.Step);
        TInt exists = Has(slot);
        AddToTarget(slot, exists, new(x.Dot(other.Moment), y.Dot(other.Moment), z.Dot(other.Moment)));
        if (otherSlot != slot)
            AddToTarget(otherSlot, exists, x.Times(own.Moment.X).Plus(y, own.Moment.Y).Plus(z, own.Moment.Z));

        ScaleBlock(corner, rowLength, Overlaps.Step, exists, ref other, precision);
        ScaleBlock(corner, Overlaps.Step, rowLength, exists, ref own, 1);
    }

    /// <summary>Turns a dipole's G' r into -p S G' r.</summary>
    [MethodImpl(AggressiveOptimization)]
    public void ScaleTarget(int slot, MomentStep<TFloat, TInt> step, float precision) =>
        StoreTarget(slot, Has(slot), step.Scale(Target(slot)).Times(-precision));

    /// <summary>
    /// Cholesky's factor L of the matrix plus the identity, with its diagonal inverted. The targets become z. Returns
    /// |z|² / 2 - ln det L.
    /// </summary>
    [MethodImpl(AggressiveOptimization)]
    public TFloat Factor(int rows)
    {
        TFloat twiceGained = 0f;
        for (int row = 0; row < rows; row++)
        {
            TInt exists = Has(row / 3);
            int start = Overlaps.RowStart(row);
            TFloat target = memory.Load(values, start);
            TFloat pivot = memory.Load(values, start + Overlaps.Column(row));
            for (int earlier = 0; earlier < row; earlier++)
            {
                int earlierStart = Overlaps.RowStart(earlier);
                int column = Overlaps.Column(earlier);
                TFloat left = memory.Load(values, start + column);
                for (int at = Overlaps.Column(0); at < column; at += Overlaps.Step)
                    left -= memory.Load(values, start + at) * memory.Load(values, earlierStart + at);

                TFloat entry = left * memory.Load(values, earlierStart + column);
                Store(start + column, exists, entry);
                pivot -= entry * entry;
                target -= entry * memory.Load(values, earlierStart);
            }

            // Only rounding can take a pivot below the identity's.
            pivot = TFloat.Max(pivot, 0f) + 1f;
            TFloat inverse = 1f / TFloat.Sqrt(pivot);
            target *= inverse;
            Store(start + Overlaps.Column(row), exists, inverse);
            Store(start, exists, target);
            twiceGained += TFloat.Select(exists, target * target - LaneMath<TFloat, TInt>.Log(pivot), 0f);
        }

        return twiceGained * 0.5f;
    }

    /// <summary>One element of x in L' x = z + noise. The rows must be taken from the last to the first.</summary>
    [MethodImpl(AggressiveOptimization)]
    public TFloat SolveBack(int row, TFloat noise)
    {
        TInt exists = Has(row / 3);
        int start = Overlaps.RowStart(row);
        TFloat solved = (memory.Load(values, start) + noise) * memory.Load(values, start + Overlaps.Column(row));
        for (int earlier = 0; earlier < row; earlier++)
        {
            int target = Overlaps.RowStart(earlier);
            TFloat entry = memory.Load(values, start + Overlaps.Column(earlier));
            Store(target, exists, memory.Load(values, target) - entry * solved);
        }

        return solved;
    }

    /// <summary>Scales each of a block's three rows or columns, which start <paramref name="apart"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    private void ScaleBlock(
        int corner,
        int apart,
        int step,
        TInt exists,
        ref MomentStep<TFloat, TInt> root,
        float factor
    )
    {
        for (int axis = 0; axis < 3; axis++)
        {
            int first = corner + axis * apart;
            Store(first, step, exists, root.Scale(Load(first, step)).Times(factor));
        }
    }

    [MethodImpl(AggressiveOptimization)]
    private void AddToTarget(int slot, TInt exists, Triple<TFloat, TInt> added) =>
        StoreTarget(slot, exists, Target(slot).Plus(added, 1f));

    [MethodImpl(AggressiveInlining)]
    private void StoreTarget(int slot, TInt exists, Triple<TFloat, TInt> target) =>
        Store(Overlaps.RowStart(3 * slot), Overlaps.Column(3 * slot + 3), exists, target);

    [MethodImpl(AggressiveInlining)]
    private Triple<TFloat, TInt> Load(int first, int step) =>
        new(memory.Load(values, first), memory.Load(values, first + step), memory.Load(values, first + 2 * step));

    [MethodImpl(AggressiveInlining)]
    private void Store(int first, int step, TInt exists, Triple<TFloat, TInt> vector)
    {
        Store(first, exists, vector.X);
        Store(first + step, exists, vector.Y);
        Store(first + 2 * step, exists, vector.Z);
    }

    [MethodImpl(AggressiveInlining)]
    private void Store(int at, TInt exists, TFloat value) =>
        memory.Store(values, at, TFloat.Select(exists, value, memory.Load(values, at)));
}
