namespace EegGpu.Localization;

/// <summary>What the posterior says beside its sources.</summary>
public sealed class SourcePosterior
{
    internal SourcePosterior() { }

    /// <summary>The probability of each number of sources, from 0 to the most that were allowed.</summary>
    public IReadOnlyList<double> CountProbabilities { get; internal init; } = [];

    /// <summary>The share of the signal's energy that dipoles in this head were found unable to explain.</summary>
    public double ModelError { get; internal init; }

    /// <summary>How many particles computed it. That is more than were asked for, if those disagreed.</summary>
    public int Particles { get; internal init; }
}
