using System.Text.Json.Nodes;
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

/// <summary>Which samples are outliers.</summary>
public enum OutlierRule
{
    /// <summary>Those that stand apart from their neighbours in time and on the scalp. Real peaks stay.</summary>
    Neighbours,

    /// <summary>Those far from their median, which take a neighbouring electrode's score (Pothayath 2018).</summary>
    Amplitude,
}

/// <summary>How surfaces are fitted (Pothayath 2018, chapter 2).</summary>
public sealed record FitOptions
{
    // The paper fits 8 samples at 2,048 Hz. By default there are likewise at least so many surfaces a second.
    private const int PapersWindow = 8;
    private const double LeastSurfacesPerSecond = 250;
    private const int LongestWindow = 256;

    private const string RuleKey = "outlier_rule";

    private readonly int? window;

    /// <summary>
    /// The samples in one surface, which averages over them. Unless it is set, a fit takes one for every 250 Hz of the
    /// rate, and its result's options say how many; until then it reads as the 8 of 2,048 Hz.
    /// </summary>
    [Setting("window")]
    public int Window
    {
        get => window ?? PapersWindow;
        init => window = value;
    }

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

    /// <summary>What a sample is judged against.</summary>
    [Setting(RuleKey)]
    public OutlierRule OutlierRule { get; init; }

    /// <summary>The robust deviations beyond which it is an outlier.</summary>
    [Setting("outlier")]
    public double Outlier { get; init; } = 3;

    /// <summary>Holds each electrode's parameters fixed, which makes the fit one matrix.</summary>
    [Setting("fast")]
    public bool Fast { get; init; }

    internal double EdgeSmoothness => BoundarySmoothness ?? Smoothness;

    internal double EdgeWeight => BoundaryWeight ?? Weight;

    /// <summary>
    /// A shorter window than the paper's pulls as hard as that one, or the net's stiffness would flatten its peaks.
    /// Pulls are squared before they are summed.
    /// </summary>
    internal double PullOfSample(bool isOnBoundary) =>
        (isOnBoundary ? EdgeWeight : Weight) * Math.Sqrt(Math.Max(1, (double)PapersWindow / Window));

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Require.InRange(Window, 1, LongestWindow);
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

    internal FitOptions Resolve(double sampleRate) =>
        Resolve() with
        {
            Window = window ?? (int)Math.Clamp(sampleRate / LeastSurfacesPerSecond, 1, LongestWindow),
        };

    /// <summary>Stored options that name no rule were run with the paper's.</summary>
    internal FitOptions AsStoredIn(JsonNode? stored) =>
        stored?[RuleKey] is null ? this with { OutlierRule = OutlierRule.Amplitude } : this;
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
