using EegGpu.Anatomy;
using EegGpu.Localization.Alternatives;
using EegGpu.Localization.Places;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Localization;

/// <summary>The sources of a recording.</summary>
public sealed class LocalizationResult : Result
{
    internal LocalizationResult(RunNotes notes)
        : base(notes) { }

    /// <summary>Strongest first; empty when the data supports none.</summary>
    public IReadOnlyList<Source> Sources { get; internal init; } = [];

    /// <summary>Seconds.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>The share of the whitened data's variance, outside the baseline, that the sources explain.</summary>
    public double VarianceExplained { get; internal init; }

    /// <summary>The count's probabilities and the model's error; null for the other methods.</summary>
    public SourcePosterior? Posterior { get; internal init; }

    /// <summary>The particle filter's own estimate; null for the other methods.</summary>
    public FilterEstimate? Filter { get; internal init; }

    /// <summary>The sources' waveforms in each condition; empty without trials, and for induced sources.</summary>
    public IReadOnlyList<ConditionResponse> Conditions { get; internal init; } = [];

    /// <summary>
    /// The scan of a band's power; null unless <see cref="LocalizationOptions.Induced"/> asked for it.
    /// </summary>
    public InducedPower? Induced { get; internal init; }

    /// <summary>The options, with the defaults that came from the data filled in.</summary>
    public LocalizationOptions Options { get; internal init; } = new();

    /// <inheritdoc cref="Result.Warnings"/>
    public new IReadOnlyList<string> Warnings => base.Warnings;

    /// <summary>The data at the electrodes, and what the sources make of it.</summary>
    public SensorFit Fit { get; internal init; } = new();

    /// <summary>The head that the sources lie in; null in a file from before that was stored.</summary>
    public SourceAnatomy? Anatomy { get; internal init; }

    /// <summary>What the recording was simulated from; null for real data.</summary>
    public Truth? Truth { get; internal init; }

    /// <summary>Of the waveforms, in hertz.</summary>
    internal double SampleRate { get; init; }

    /// <summary>The warnings that put the sources themselves in doubt.</summary>
    internal IReadOnlyList<string> Doubts { get; init; } = [];

    internal SourceMap? Map { get; init; }

    internal IReadOnlyList<ComponentFit> Components { get; init; } = [];

    /// <summary>
    /// The slices through a source that are square to x, y and z; none without <see cref="Anatomy"/>. A value on them
    /// is the share of its posterior that lies in less likely places, or for a map the share of the map's peak.
    /// </summary>
    /// <param name="source">Its index among the sources.</param>
    public IReadOnlyList<Slice> SlicesThrough(int source) =>
        Anatomy is null ? [] : new SourceVolumes(this, Anatomy).SlicesThrough(source);
}
