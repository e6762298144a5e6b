using EegGpu.Recordings;
using EegGpu.Surfaces;

namespace EegGpu.Classification;

/// <summary>The settings of <see cref="Classifier"/>.</summary>
public sealed record ClassificationOptions
{
    internal const string Broadband = "broadband";

    /// <summary>
    /// The events that are the classes; by default, all. One label sets the time after it against as long before it.
    /// </summary>
    [Setting("labels")]
    public IReadOnlyList<string> Labels
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>
    /// Each is <c>broadband</c> or a <see cref="Selection.Band"/>; by default broadband, and the named bands from
    /// alpha up.
    /// </summary>
    [Setting("bands")]
    public IReadOnlyList<string>? Bands
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>The start of a trial, in seconds from its event.</summary>
    [Setting("from")]
    public double From { get; init; }

    /// <summary>Its end.</summary>
    [Setting("to")]
    public double To { get; init; } = 0.5;

    /// <summary>
    /// Takes each event as the start of a state, which lasts for its duration or else until the next event of any
    /// label. The state is cut into trials from <see cref="From"/> on.
    /// </summary>
    [Setting("blocks")]
    public bool Blocks { get; init; }

    /// <inheritdoc cref="Selection.Channels"/>
    [Setting("channels")]
    public IReadOnlyList<string>? Channels
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <inheritdoc cref="Selection.Exclude"/>
    [Setting("exclude")]
    public IReadOnlyList<string> Exclude
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Shrinks the centroids, by an amount that cross-validation chooses.</summary>
    [Setting("shrink")]
    public bool Shrink { get; init; }

    /// <summary>Shuffles the labels, as a control: the accuracy should then be chance.</summary>
    [Setting("shuffle")]
    public bool Shuffle { get; init; }

    /// <summary>How the surfaces are fitted.</summary>
    [Setting("surface")]
    public FitOptions Surface { get; init; } = new();

    /// <summary>The same seed gives the same noise and the same shuffle.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Surface.Validate();
        new Selection { From = From, To = To }.Validate();
        if (Blocks && From < 0)
            throw new InputException("With `Blocks`, a `From` below zero lies in the state before. Give zero or more.");
        if (Bands is [])
            throw new InputException("`Bands` is empty. Name at least one, or leave it out.");
        foreach (string band in (Bands ?? []).Where(band => band != Broadband))
            FrequencyBand.Parse(band);
    }
}
