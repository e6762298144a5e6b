using EegGpu.Recordings;

namespace EegGpu.Surfaces;

/// <summary>What the median and its absolute deviation (the MAD) are taken over.</summary>
public enum MadAxis
{
    /// <summary>Each sensor over time.</summary>
    Time,

    /// <summary>Each time over the sensors.</summary>
    Sensors,
}

/// <summary>How surfaces are fitted. The defaults are Pothayath's (2018, chapter 2).</summary>
public sealed record FitOptions
{
    /// <summary>The samples in one surface, which averages over them.</summary>
    [Setting("window")]
    public int Window { get; init; } = 8;

    /// <summary>The radius of no signal, in MADs. By default 50, or more in a window that needs it.</summary>
    [Setting("offset")]
    public double? Offset { get; init; }

    /// <summary>Halvings of the knot spans; 5 gives 34 by 34 control points.</summary>
    [Setting("refinement")]
    public int Refinement { get; init; } = 5;

    /// <summary>Turns of least squares and closest points.</summary>
    [Setting("iterations")]
    public int Iterations { get; init; } = 15;

    /// <summary>The stiffness of the control net.</summary>
    [Setting("smoothness")]
    public double Smoothness { get; init; } = 0.2;

    /// <summary>That of its edges; by default the same.</summary>
    [Setting("boundary_smoothness")]
    public double? BoundarySmoothness { get; init; }

    /// <summary>The pull of each sample.</summary>
    [Setting("weight")]
    public double Weight { get; init; } = 0.5;

    /// <summary>That of the outermost electrodes; by default the same.</summary>
    [Setting("boundary_weight")]
    public double? BoundaryWeight { get; init; }

    /// <summary>What samples are normalized over.</summary>
    [Setting("mad")]
    public MadAxis Mad { get; init; }

    /// <summary>The modified z score above which a sample is replaced.</summary>
    [Setting("outlier")]
    public double Outlier { get; init; } = 3;

    /// <summary>Holds each electrode's parameters fixed, which makes the fit one matrix.</summary>
    [Setting("fast")]
    public bool Fast { get; init; }

    internal double EdgeSmoothness => BoundarySmoothness ?? Smoothness;

    internal double EdgeWeight => BoundaryWeight ?? Weight;

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Require.InRange(Window, 1, 256);
        Require.InRange(Offset, 0.01, 1e4);
        Require.InRange(Refinement, 1, 6);
        Require.InRange(Iterations, 1, 1000);
        Require.InRange(Smoothness, 0.01, 100);
        Require.InRange(BoundarySmoothness, 0.01, 100);
        Require.InRange(Weight, 0.01, 10);
        Require.InRange(BoundaryWeight, 0.01, 10);
        Require.Positive(Outlier);
    }

    internal FitOptions Resolve() => this with { BoundarySmoothness = EdgeSmoothness, BoundaryWeight = EdgeWeight };
}

/// <summary>The settings of <see cref="SurfaceFitter"/>.</summary>
public sealed record SurfaceOptions
{
    /// <summary>The channels, span or trials to keep.</summary>
    [Setting]
    public Selection Selection { get; init; } = new();

    /// <summary>How the surfaces are fitted.</summary>
    [Setting]
    public FitOptions Fit { get; init; } = new();

    /// <summary>The time of the one surface that the result keeps, in seconds; by default the middle.</summary>
    [Setting("at")]
    public double? At { get; init; }

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Selection.Validate();
        Fit.Validate();
    }
}
