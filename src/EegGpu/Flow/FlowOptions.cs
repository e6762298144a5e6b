namespace EegGpu.Flow;

internal enum MotionMethod
{
    HornSchunck,
    Block,
}

/// <summary>The defaults are Lim's (2017, 4.1).</summary>
internal sealed record FlowOptions
{
    public MotionMethod Method { get; init; }

    public int Iterations { get; init; } = 1;

    public double Alpha { get; init; } = 1;

    /// <summary>The side of a block, and the spacing of the vectors that are kept.</summary>
    public int Block { get; init; } = 8;

    public int Range { get; init; } = 4;

    /// <summary>A frame whose peak is under this share of the colour range has no clusters.</summary>
    public double Floor { get; init; } = 0.1;

    /// <summary>How many such frames a track outlasts.</summary>
    public int Hold { get; init; } = 10;

    public string? Response { get; init; }

    /// <summary>Seconds from the stimulus.</summary>
    public double ResponseWithin { get; init; } = 1.5;

    public void Validate(int size)
    {
        if (Block > size)
            throw new InputException(
                $"A `Block` of {Block} pixels is larger than the map, which has {size}. Choose a smaller block or a larger `Size`."
            );
        Require.InRange(Block, 1, size);
        Require.InRange(Range, 1, Math.Min(size, 64));
        Require.InRange(Iterations, 1, 100_000);
        Require.InRange(Alpha, 1e-6, 1e6);
        Require.InRange(Floor, 0, 10);
        Require.InRange(Hold, 0, 1_000_000);
        Require.InRange(ResponseWithin, 0.001, 600);
    }
}
