namespace EegGpu.Flow;

/// <summary>What the data was compared with, to see what chance gives.</summary>
public enum FlowBaseline
{
    /// <summary>Trials at random times of the same recording.</summary>
    RandomTimes,

    /// <summary>The same data with time running backwards, for data without events.</summary>
    ReversedTime,

    /// <summary>The same epochs, each shifted in time. That keeps the moves, and scatters their latency.</summary>
    ShiftedTimes,

    /// <summary>The trials of the subtracted condition.</summary>
    OtherCondition,
}

/// <summary>
/// Whether there are more moves, or more tracked activity, than by chance. A p-value is corrected for all the times and
/// all the entries of its table.
/// </summary>
public sealed class FlowChance
{
    internal FlowChance() { }

    /// <summary>What the data was compared with.</summary>
    public FlowBaseline Baseline { get; internal init; }

    /// <summary>[from lobe, to lobe]: the moves that were tested. None is from past a trial's window.</summary>
    public NdArray<double> TestedMoves { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[from lobe, to lobe]: the moves that the baseline gives in as much data.</summary>
    public NdArray<double> ExpectedMoves { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[from lobe, to lobe]; 1 on the diagonal.</summary>
    public NdArray<double> MovePValues { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[pair, lobe]; null for continuous data, whose curves have no event to follow.</summary>
    public NdArray<double>? CurvePValues { get; internal init; }
}
