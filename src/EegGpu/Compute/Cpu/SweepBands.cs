namespace EegGpu.Compute.Cpu;

/// <summary>
/// Cuts a stencil's items into bands that fit a core's own cache, so that each takes several sweeps while it is there.
/// At each sweep a band gives up one reach at both ends, whose neighbours are not ready. The seams that this leaves
/// between the bands are swept afterwards. Every item is computed once a sweep, from the same numbers as ever.
/// </summary>
internal readonly struct SweepBands
{
    // With seven planes of floats, this many items take two thirds of a megabyte.
    private const int CachedItems = 24_000;

    private readonly int items;
    private readonly int reach;
    private readonly int width;

    /// <param name="items">Padded to the lanes.</param>
    /// <param name="reach">Likewise.</param>
    /// <param name="threads">Each gets as many bands.</param>
    public SweepBands(int items, int reach, int threads)
    {
        this.items = items;
        this.reach = reach;
        int wanted = threads * Layout.Pieces(items, threads * CachedItems);
        Count = Math.Clamp(items / (2 * reach), 1, wanted);
        width = items / Count / Layout.WidestLanes * Layout.WidestLanes;
        Depth = Math.Max(1, width / (2 * reach));
    }

    public int Count { get; }

    /// <summary>The most sweeps before the seams must catch up.</summary>
    public int Depth { get; }

    public (int From, int To) Inside(int band, int sweep) =>
        (band == 0 ? 0 : Seam(band - 1, sweep).To, band == Count - 1 ? items : Seam(band, sweep).From);

    /// <summary>Between a band and the next.</summary>
    public (int From, int To) Seam(int band, int sweep) =>
        ((band + 1) * width - sweep * reach, (band + 1) * width + sweep * reach);
}
