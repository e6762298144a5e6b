namespace EegGpu.Kernels;

/// <summary>
/// One array for each of many independent problems, with a problem a lane. Sixteen problems are interleaved element by
/// element, so a vector load or half a warp reads one element of each, and their arrays stay together in cache.
/// </summary>
internal readonly record struct LaneTable(Buffer<float> Values, int Length)
{
    public const int Step = Layout.WidestLanes;

    /// <summary>A problem's first element; the others follow every <see cref="Step"/>.</summary>
    [MethodImpl(AggressiveInlining)]
    public Buffer<float> Of(int problem) => Values.Skip(problem / Step * Length * Step + problem % Step);
}
