namespace EegGpu.Results;

/// <summary>One trial of a recording.</summary>
/// <param name="Epoch">Counted from 0, in a file that is already cut into epochs; else 0.</param>
/// <param name="Onset">The time of its event in the recording, in seconds; 0 for an epoch taken whole.</param>
public readonly record struct Trial(int Epoch, double Onset);

/// <summary>The data that a selection left for an analysis.</summary>
public sealed class Coverage
{
    internal Coverage() { }

    /// <summary>The trials that were kept; empty for continuous data.</summary>
    public IReadOnlyList<Trial> Trials { get; internal init; } = [];

    /// <summary>The samples of one trial, or of all the continuous data that was used.</summary>
    public long Samples { get; internal init; }

    /// <summary>Hertz.</summary>
    public double SampleRate { get; internal init; }

    /// <summary>The seconds of continuous data that were left out, as marked bad.</summary>
    public double BadSeconds { get; internal init; }
}
