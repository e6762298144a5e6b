namespace EegGpu.Connectivity;

/// <summary>A way to measure a link between two signals.</summary>
public enum Measure
{
    /// <summary>The correlation of largest size, over a range of lags.</summary>
    Correlation,

    /// <summary>The size of the coherency, at each frequency.</summary>
    Coherence,

    /// <summary>Its imaginary part, which instantaneous mixing cannot make.</summary>
    ImaginaryCoherence,

    /// <summary>Granger causality: how much the source's past improves the prediction of the target.</summary>
    Granger,

    /// <summary>The directed transfer function, which counts indirect paths too.</summary>
    Dtf,

    /// <summary>Partial directed coherence, which counts direct links only.</summary>
    Pdc,

    /// <summary>Generalized PDC, which does not change when a signal is rescaled.</summary>
    Gpdc,

    /// <summary>Generalized orthogonalized PDC.</summary>
    Gopdc,

    /// <summary>The thresholded correlation graph of each short segment.</summary>
    ZeroLag,

    /// <summary>The phase-locking value: how steady the difference of two phases is.</summary>
    Plv,

    /// <summary>The weighted phase lag index: how steadily one phase leads the other.</summary>
    Wpli,

    /// <summary>The phase slope index over the band, which is positive where the source leads.</summary>
    Psi,

    /// <summary>The correlation of two amplitudes in the band.</summary>
    Envelope,

    /// <summary>Granger causality at each frequency.</summary>
    SpectralGranger,
}

internal static class MeasureKinds
{
    /// <summary>A share from 0 to 1 at each frequency, read off an autoregression's coefficients.</summary>
    public static bool IsShare(this Measure measure) =>
        measure is Measure.Dtf or Measure.Pdc or Measure.Gpdc or Measure.Gopdc;

    /// <summary>These can also be followed over time.</summary>
    public static bool IsModelSpectrum(this Measure measure) => measure.IsShare() || measure == Measure.SpectralGranger;

    public static bool NeedsModel(this Measure measure) => measure == Measure.Granger || measure.IsModelSpectrum();

    public static bool IsDirected(this Measure measure) => measure.NeedsModel() || measure == Measure.Psi;

    /// <summary>Read off the transforms of short segments.</summary>
    public static bool NeedsSegments(this Measure measure) =>
        measure is Measure.Coherence or Measure.ImaginaryCoherence or Measure.Plv or Measure.Wpli or Measure.Psi;

    /// <summary>These are large between two signals that only share a source.</summary>
    public static bool IsMadeByLeakage(this Measure measure) =>
        measure is Measure.Correlation or Measure.Coherence or Measure.Plv;
}
