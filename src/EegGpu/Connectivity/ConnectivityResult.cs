using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Connectivity;

/// <summary>The links among some channels or sources.</summary>
public sealed class ConnectivityResult : Result
{
    internal ConnectivityResult(RunNotes notes)
        : base(notes) { }

    /// <summary>The options, with their defaults filled in.</summary>
    public ConnectivityOptions Options { get; internal init; } = new();

    /// <summary>The channels' labels, or S1, S2 and so on for sources.</summary>
    public IReadOnlyList<string> Names { get; internal init; } = [];

    /// <summary>Each signal's place, in metres; NaN where unknown.</summary>
    public IReadOnlyList<Point3> Positions { get; internal init; } = [];

    /// <summary>Whether the signals are sources, and not electrodes.</summary>
    public bool AreSources { get; internal init; }

    /// <summary>In the order in which they were asked for.</summary>
    public IReadOnlyList<MeasureResult> Measures { get; internal init; } = [];

    /// <summary>The axis of the measures that have frequencies, in hertz.</summary>
    public IReadOnlyList<double> Frequencies { get; internal init; } = [];

    /// <summary>The axis of the measures that have times, in seconds.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>
    /// [source, target]: the seconds by which the target follows at the best correlation, if measured.
    /// </summary>
    public NdArray<double>? CorrelationLags { get; internal init; }

    /// <summary>The fixed model; null if no measure needed one. An adaptive model takes its order.</summary>
    public Autoregression? Model { get; internal init; }

    /// <summary>Each source's place in MNI space; empty if that is unknown.</summary>
    internal IReadOnlyList<Point3> Mni { get; init; } = [];

    internal Truth? Truth { get; init; }
}

/// <summary>
/// A multivariate autoregression: each signal as a weighted sum of the past of all, and an innovation.
/// </summary>
public sealed class Autoregression
{
    internal Autoregression() { }

    /// <summary>How many lags it has.</summary>
    public int Order => Coefficients.Shape[0];

    /// <summary>[lag - 1, source, target].</summary>
    public NdArray<double> Coefficients { get; internal init; } = NdArray<double>.Empty;

    /// <summary>Of the innovations, as [signal, signal].</summary>
    public NdArray<double> NoiseCovariance { get; internal init; } = NdArray<double>.Empty;

    /// <summary>The rate of its lags, in hertz. It is under the recording's if that was low-passed.</summary>
    public double SampleRate { get; internal init; }

    /// <summary>The rate at which a disturbance finally grows; under 1 for a stable model.</summary>
    public double SpectralRadius { get; internal init; }

    /// <summary>
    /// Small if the residuals are not white, so the model misses something. NaN with too few samples.
    /// </summary>
    public double WhitenessPValue { get; internal init; }
}
