namespace EegGpu.Kernels;

/// <summary>
/// A formula with its arguments. A device calls <see cref="Run"/> for every work item, in any order,
/// so no item may read or write what another item of the same launch writes.
/// </summary>
internal interface IKernel
{
    /// <summary>
    /// True where each lane is a work item: a call then covers <c>item</c> to <c>item + TFloat.Count - 1</c>, and
    /// the launch is rounded up to <see cref="Layout.WidestLanes"/>. False where one item has all the lanes to itself.
    /// </summary>
    static abstract bool ItemPerLane { get; }

    /// <summary>
    /// True where the lanes run along a row. On CUDA sixteen threads then act as one vector, and read that row side by
    /// side. Otherwise each thread has items of its own.
    /// </summary>
    static virtual bool WantsTeam => false;

    /// <summary>True where a card would be given no more items at once than a CPU, and may so stand idle.</summary>
    static virtual bool HasFewItems => false;

    /// <summary>
    /// Roughly the nanoseconds that an item takes on one core. It sizes the CPU's chunks and a GPU's launches, and
    /// tells whether a job is worth a GPU.
    /// </summary>
    int Cost { get; }

    void Run<TFloat, TInt, TMemory>(TMemory memory, int item)
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>;
}
