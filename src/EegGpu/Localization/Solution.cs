using EegGpu.Localization.Alternatives;

namespace EegGpu.Localization;

/// <summary>What one inverse method makes of a problem.</summary>
/// <param name="Sources">In the order in which they are reported.</param>
/// <param name="Fitted">What they give at the electrodes, as [channel, time] in volts.</param>
/// <param name="VarianceExplained">Of the whitened data outside the baseline.</param>
internal sealed record Solution(IReadOnlyList<Source> Sources, Matrix Fitted, double VarianceExplained)
{
    /// <summary>The options with the defaults that the method took from the data; null if it took none.</summary>
    public LocalizationOptions? Resolved { get; init; }

    public FilterEstimate? Filter { get; init; }

    public SourcePosterior? Posterior { get; init; }

    /// <summary>Where the noise came from; null if the method used the problem's own whitener.</summary>
    public string? Noise { get; init; }

    /// <summary>Where its sources were sought; null if that was all of the problem's head.</summary>
    public string? Head { get; init; }

    public SourceMap? Map { get; init; }

    public InducedPower? Induced { get; init; }

    public IReadOnlyList<ComponentFit> Components { get; init; } = [];
}
