namespace EegGpu.Kernels.Collectives;

/// <summary>Rows of floats: <c>Length</c> values every <c>Stride</c> elements.</summary>
internal readonly record struct Rows(Buffer<float> Values, int Length, int Stride);

/// <summary>One level of a sum of each row, in a fixed order. An item is a tile of a row.</summary>
internal readonly record struct SumTiles(Rows Input, Rows Output) : IKernel
{
    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 6;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        int row = item / Output.Length;
        int tile = item - row * Output.Length;
        Buffer<float> values = Input.Values.Skip(row * Input.Stride);
        float total = 0;
        for (int lane = 0; lane < TFloat.Stripe; lane += TFloat.Count)
        {
            TFloat sum = 0f;
            for (int i = tile * Layout.Tile + lane; i < (tile + 1) * Layout.Tile; i += TFloat.Stripe)
                sum += TFloat.Select(TInt.LaneIndex + i < Input.Length, memory.Load(values, i), 0f);
            total = TFloat.AddAcross(total, sum);
        }

        memory.Write(Output.Values, row * Output.Stride + tile, total);
    }
}

/// <summary>One level of the search for the largest value, passing over NaN. An item is a run of values.</summary>
internal readonly record struct MaxTiles(Buffer<float> Values, int Length, Buffer<float> Largest) : IKernel
{
    /// <summary>The order does not matter here, so the tree is wide and takes few launches.</summary>
    public const int RunLength = 1024;

    public static bool ItemPerLane => false;
    public static bool WantsTeam => true;
    public int Cost => 40;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        TFloat largest = float.MinValue;
        int end = Math.Min((item + 1) * RunLength, Length);
        for (int i = item * RunLength; i < end; i += TFloat.Count)
        {
            TFloat value = TFloat.Select(TInt.LaneIndex + i < Length, memory.Load(Values, i), largest);
            largest = TFloat.Max(value, largest);
        }

        memory.Write(Largest, item, TFloat.MaxAcross(largest));
    }
}
