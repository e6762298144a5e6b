namespace EegGpu.Surfaces;

/// <summary>What the median and its absolute deviation are taken over.</summary>
internal enum MadAxis
{
    Time,
    Sensors,
}

/// <summary>The defaults are Pothayath's (2018, chapter 2).</summary>
internal sealed record SurfaceOptions
{
    public int Window { get; init; } = 8;

    /// <summary>The radius of no signal, in MADs. By default 50, or more in a window that needs it.</summary>
    public double? Offset { get; init; }

    public int Refinement { get; init; } = 5;

    public int Iterations { get; init; } = 15;

    public double Smoothness { get; init; } = 0.2;

    public double BoundarySmoothness { get; init; } = 0.2;

    public double Weight { get; init; } = 0.5;

    public double BoundaryWeight { get; init; } = 0.5;

    public MadAxis Mad { get; init; }

    /// <summary>The modified z score above which a sample is replaced.</summary>
    public double Outlier { get; init; } = 3;

    /// <summary>Holds each electrode's parameters fixed, which makes the fit one matrix.</summary>
    public bool Fast { get; init; }

    public void Validate()
    {
        Require.InRange(Window, 1, 256);
        Require.InRange(Offset ?? 1, 0.01, 1e4, option: "Offset");
        Require.InRange(Refinement, 1, 6);
        Require.InRange(Iterations, 1, 1000);
        Require.InRange(Smoothness, 0.01, 100);
        Require.InRange(BoundarySmoothness, 0.01, 100);
        Require.InRange(Weight, 0.01, 10);
        Require.InRange(BoundaryWeight, 0.01, 10);
        Require.Positive(Outlier);
    }
}
