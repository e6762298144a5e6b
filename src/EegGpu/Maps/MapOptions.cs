using EegGpu.Recordings;

namespace EegGpu.Maps;

internal enum MapMethod
{
    Biharmonic,
    Spherical,
    Sparse,
}

internal enum ColourRange
{
    Global,
    Frame,
}

internal sealed record MapOptions
{
    public Selection Selection { get; init; } = new();

    public MapMethod Map { get; init; }

    public int Size { get; init; } = 351;

    public ColourRange ColourRange { get; init; }

    /// <summary>Leaves out the lowest ring of electrodes, which holds most of the muscle and eye activity.</summary>
    public bool DropOuter { get; init; }

    /// <summary>A frame is made of every so many samples.</summary>
    public int Every { get; init; } = 1;
}
