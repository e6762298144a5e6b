using EegGpu.Compute;
using EegGpu.Recordings;

namespace EegGpu.Localization;

/// <summary>A dipole at a fixed place, with its time course.</summary>
public sealed class Source
{
    internal Source() { }

    /// <summary>Metres, in the head frame.</summary>
    public Point3 Position { get; internal init; }

    /// <summary>The root-mean-square error of the position that noise explains, in metres. A wrong head model adds to it. NaN for a map's peak.</summary>
    public double Uncertainty { get; internal init; }

    /// <summary>The unit vector along which the moment is strongest.</summary>
    public Point3 Orientation { get; internal init; }

    /// <summary>The moment at each time, in ampere-metres.</summary>
    public IReadOnlyList<Point3> Moments { get; internal init; } = [];

    /// <summary>The moment along the orientation, with its largest value positive.</summary>
    public IReadOnlyList<double> Waveform { get; internal init; } = [];

    /// <summary>The energy of its own field, as a share of the whitened data's. Overlapping fields can sum to more than 1.</summary>
    public double Power { get; internal init; }

    /// <summary>[axis, axis] in square metres.</summary>
    internal double[,] Covariance { get; init; } = new double[3, 3];

    /// <summary>The weights of the channels that give the waveform, in ampere-metres per volt.</summary>
    internal double[] SpatialFilter { get; init; } = [];
}

/// <summary>What the particle filter itself found, before any refinement.</summary>
public sealed class FilterEstimate
{
    internal FilterEstimate() { }

    /// <summary>The clusters of its peaks, strongest first.</summary>
    public IReadOnlyList<Point3> Positions { get; internal init; } = [];

    /// <summary>The intensity's peaks as [time, dipole, axis], NaN where absent.</summary>
    public double[,,] Tracks { get; internal init; } = new double[0, 0, 3];

    /// <summary>The probability of each number of dipoles, from 0, as [time, count].</summary>
    public double[,] CountProbability { get; internal init; } = new double[0, 0];

    /// <summary>The effective sample size at each time, before resampling.</summary>
    public IReadOnlyList<double> EffectiveSampleSize { get; internal init; } = [];

    /// <summary>The log of the whitened data's probability density under the model.</summary>
    public double LogEvidence { get; internal init; }

    internal double[,,] TrackMoments { get; init; } = new double[0, 0, 3];
}

/// <summary>The sources of a recording.</summary>
public sealed class LocalizationResult
{
    internal LocalizationResult(InverseProblem problem, Matrix fitted) => (Problem, Fitted) = (problem, fitted);

    /// <summary>Strongest first; empty when the data supports none.</summary>
    public IReadOnlyList<Source> Sources { get; internal init; } = [];

    /// <summary>Seconds.</summary>
    public IReadOnlyList<double> Times => Problem.Average.Times;

    /// <summary>The share of the whitened data's variance, outside the baseline, that the sources explain.</summary>
    public double VarianceExplained { get; internal init; }

    /// <summary>The particle filter's own estimate; null for the other methods.</summary>
    public FilterEstimate? Filter { get; internal init; }

    /// <summary>The options, with the defaults that came from the data filled in.</summary>
    public LocalizationOptions Options { get; internal set; } = new();

    /// <summary>What was left out or looks doubtful.</summary>
    public IReadOnlyList<string> Warnings => Problem.Warnings;

    internal InverseProblem Problem { get; }

    internal Alternatives.SourceMap? Map { get; init; }

    internal IReadOnlyList<Alternatives.ComponentFit> Components { get; init; } = [];

    /// <summary>What the sources give at the electrodes, as [channel, time] against the average reference.</summary>
    internal Matrix Fitted { get; }

    internal DeviceInfo Device { get; set; } = null!;

    internal Truth? Truth => Problem.Excerpt.Recording.Truth;
}
