using EegGpu.Recordings;

namespace EegGpu.Maps;

/// <summary>How the potential between the electrodes is found.</summary>
public enum MapMethod
{
    /// <summary>The biharmonic spline in the plane (Sandwell 1987).</summary>
    Biharmonic,

    /// <summary>The spherical spline (Perrin et al. 1989).</summary>
    Spherical,

    /// <summary>Compressed sensing from a few of the biharmonic map's pixels (Archana et al. 2012).</summary>
    Sparse,
}

/// <summary>What sets the ends of a frame's colour scale.</summary>
public enum ColourRange
{
    /// <summary>One scale for all the frames.</summary>
    Global,

    /// <summary>Each frame's own peak.</summary>
    Frame,
}

/// <summary>What maps and flow share: which samples become frames, and how those are drawn.</summary>
public abstract record FrameOptions
{
    private protected FrameOptions() { }

    /// <summary>The channels, span and event. Trials are averaged.</summary>
    [Setting]
    public Selection Selection { get; init; } = new();

    /// <summary>How the potential between the electrodes is found.</summary>
    [Setting("map")]
    public MapMethod Map { get; init; }

    /// <summary>The side of a frame, in pixels.</summary>
    [Setting("size")]
    public int Size { get; init; } = 351;

    /// <summary>What sets the colour scale.</summary>
    [Setting("colour_range")]
    public ColourRange ColourRange { get; init; }

    /// <summary>Leaves out the lowest ring of electrodes, which holds most of the muscle and eye activity.</summary>
    [Setting("drop_outer")]
    public bool DropOuter { get; init; }

    /// <summary>A frame is made of every so many samples.</summary>
    [Setting("every")]
    public int Every { get; init; } = 1;

    private protected void ValidateFrames()
    {
        Selection.Validate();
        Require.InRange(Size, 16, 2048);
        Require.InRange(Every, 1, 1_000_000);
    }
}

/// <summary>The settings of <see cref="Mapper"/>.</summary>
public sealed record MapOptions : FrameOptions
{
    /// <summary>The share of the pixels that sparse recovery is given.</summary>
    [Setting("fraction")]
    public double Fraction { get; init; } = 0.1;

    /// <summary>Its iterations for each frame.</summary>
    [Setting("iterations")]
    public int Iterations { get; init; } = 100;

    /// <summary>The same seed gives it the same pixels.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        ValidateFrames();
        if (Map != MapMethod.Sparse)
            return;
        Require.InRange(Fraction, 0.001, 1);
        Require.InRange(Iterations, 1, 100_000);
    }
}
