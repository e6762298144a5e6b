using EegGpu.Recordings;

namespace EegGpu.Connectivity;

/// <summary>How a model's coefficients are followed over time.</summary>
public enum Adaptation
{
    /// <summary>A Kalman filter.</summary>
    Kalman,

    /// <summary>A dual extended Kalman filter, which also estimates the signals under their sensor noise.</summary>
    Dekf,
}

/// <summary>When a check against false links is made.</summary>
public enum Safeguard
{
    /// <summary>Where the signals show that it is needed.</summary>
    Auto,

    /// <summary>On any signals.</summary>
    Always,

    /// <summary>On none.</summary>
    Never,
}

/// <summary>The settings of <see cref="LinkAnalyzer"/>. What is left null is given in the result.</summary>
public sealed record ConnectivityOptions
{
    internal const int HighestOrder = 200;

    // Trials are many observations of each moment, so a model needs less of the past.
    private const double ContinuousMemory = 1;
    private const double TrialMemory = 0.1;

    /// <summary>The signals, span and event. Its band is not filtered to: the spectra are averaged over it.</summary>
    [Setting]
    public Selection Selection { get; init; } = new();

    /// <summary>
    /// By default Granger causality and PDC; DTF with a Kalman filter; PDC and GOPDC with a dual one.
    /// </summary>
    [Setting("measures")]
    public IReadOnlyList<Measure>? Measures
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>
    /// The lags of the autoregression: a number, <c>aic</c> or <c>bic</c>. AIC by default, since a model that is too
    /// short shows links that are not there.
    /// </summary>
    [Setting("order")]
    public string Order { get; init; } = "aic";

    /// <summary>The highest order that AIC and BIC try.</summary>
    [Setting("max_order")]
    public int MaxOrder { get; init; } = 20;

    /// <summary>Takes the Granger causality of each pair alone, and not given the other signals.</summary>
    [Setting("pairwise")]
    public bool Pairwise { get; init; }

    /// <summary>
    /// Takes the evoked response out of the zero-lag graphs too. Every other measure is without it by default.
    /// </summary>
    [Setting("subtract_evoked")]
    public bool SubtractEvoked { get; init; }

    /// <summary>Leaves the evoked response in the trials. No link is then called significant.</summary>
    [Setting("keep_evoked")]
    public bool KeepEvoked { get; init; }

    /// <summary>
    /// Requires a model's link to be stronger than it is with time reversed. By default this is done where noise,
    /// leakage or a low-pass shows in the signals.
    /// </summary>
    [Setting("time_reversal")]
    public Safeguard TimeReversal { get; init; }

    /// <summary>
    /// Orthogonalizes envelopes, and requires a lagged part of a correlation, coherence or phase locking. By default
    /// this is done for sources, and for electrodes with positions.
    /// </summary>
    [Setting("leakage_correction")]
    public Safeguard LeakageCorrection { get; init; }

    /// <summary>How far the correlation looks for its best lag, in seconds.</summary>
    [Setting("max_lag")]
    public double MaxLag { get; init; } = 0.1;

    /// <summary>Lets the model change over time; by default it is fixed.</summary>
    [Setting("adaptive")]
    public Adaptation? Adaptive { get; init; }

    /// <summary>Roughly the seconds over which an adaptive model forgets; by default 1, or 0.1 with trials.</summary>
    [Setting("memory")]
    public double? Memory { get; init; }

    /// <summary>
    /// The noise variance that the dual filter assumes, as a share of the innovations'. Too large a share biases the
    /// coefficients of signals that are nearly collinear, as neighbouring lags are.
    /// </summary>
    [Setting("sensor_noise")]
    public double SensorNoise { get; init; } = 0.02;

    /// <summary>At how many times an adaptive model is measured.</summary>
    [Setting("time_points")]
    public int TimePoints { get; init; } = 100;

    /// <summary>At how many frequencies it is. A fixed model has those of the coherence.</summary>
    [Setting("frequencies")]
    public int Frequencies { get; init; } = 32;

    /// <summary>Tests links against this many surrogates: draws of what chance alone would give.</summary>
    [Setting("surrogates")]
    public int Surrogates { get; init; }

    /// <summary>The false-discovery rate.</summary>
    [Setting("fdr")]
    public double Fdr { get; init; } = 0.05;

    /// <summary>The same seed gives the same surrogates.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>
    /// Between sources, takes the event and window that they were found with, unless the selection gives its own. Turn
    /// it off to project another recording, or all of this one, onto them.
    /// </summary>
    public bool SameTrials { get; init; } = true;

    /// <summary>The measures, each once, with the default filled in.</summary>
    internal IReadOnlyList<Measure> Wanted => [.. (Measures ?? DefaultMeasures).Distinct()];

    /// <summary>Null where a criterion chooses the order.</summary>
    internal int? GivenOrder =>
        int.TryParse(Order, System.Globalization.CultureInfo.InvariantCulture, out int order) ? order : null;

    private Measure[] DefaultMeasures =>
        Adaptive switch
        {
            null => [Measure.Granger, Measure.Pdc],
            Adaptation.Kalman => [Measure.Dtf],
            _ => [Measure.Pdc, Measure.Gopdc],
        };

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Selection.Validate();
        Require.InRange(MaxOrder, 1, HighestOrder);
        Require.InRange(MaxLag, 0, 10);
        Require.InRange(Surrogates, 0, 1_000_000);
        Require.InRange(Fdr, 1e-9, 1);
        Require.InRange(TimePoints, 1, 1_000_000);
        Require.InRange(Frequencies, 1, 4096);
        Require.Positive(Memory);
        Require.InRange(SensorNoise, 1e-6, 10);
        if (Wanted.Count == 0)
            throw new InputException("`Measures` is empty. Name at least one, or leave it out.");
        if (Adaptive is not null && !Wanted.All(measure => measure.IsModelSpectrum()))
        {
            throw new InputException(
                "`Adaptive` gives spectral-granger, dtf, pdc, gpdc and gopdc. "
                    + "Ask for the other measures in a run without it."
            );
        }

        if (Adaptive is not null && Pairwise && Wanted.Contains(Measure.SpectralGranger))
            throw new InputException(
                "`Adaptive` fits all the signals together. Leave out `Pairwise`, or name two `Channels`."
            );
        if (KeepEvoked && SubtractEvoked)
            throw new InputException("`KeepEvoked` and `SubtractEvoked` ask for opposite things. Leave one out.");

        bool isOrder = Order.ToLowerInvariant() is "aic" or "bic" || GivenOrder is >= 1 and <= HighestOrder;
        if (!isOrder && Wanted.Any(measure => measure.NeedsModel()))
            throw new InputException($"`Order` is '{Order}'. Give a number from 1 to {HighestOrder}, aic or bic.");
    }

    internal ConnectivityOptions Resolve(bool hasTrials) =>
        this with
        {
            Measures = Wanted,
            Order = Order.ToLowerInvariant(),
            Memory = Memory ?? (hasTrials ? TrialMemory : ContinuousMemory),
        };
}

internal static class Safeguards
{
    public static bool Applies(this Safeguard safeguard, bool isNeeded) =>
        safeguard == Safeguard.Always || (safeguard == Safeguard.Auto && isNeeded);
}
