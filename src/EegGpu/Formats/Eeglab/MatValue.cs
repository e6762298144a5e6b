namespace EegGpu.Formats.Eeglab;

/// <summary>
/// A MATLAB value, from either kind of MAT file. Nothing is read until it is asked for, so unused fields cost nothing.
/// </summary>
internal abstract class MatValue
{
    /// <summary>In MATLAB's order; the first varies fastest.</summary>
    public abstract long[] Shape { get; }

    /// <summary>Null unless it is characters.</summary>
    public abstract string? Text { get; }

    /// <summary>The first element; null if it is empty, NaN or not a number.</summary>
    public abstract double? Number { get; }

    /// <summary>A field's value in each element of a struct array; none if there is no such field.</summary>
    public abstract IReadOnlyList<MatValue> Field(string name);

    /// <summary>A numeric array as [channel, time, epoch]. The source takes over the file.</summary>
    public abstract Recordings.SampleSource Samples(double[] gains, long samplesPerEpoch);

    public MatValue? this[string name] => Field(name) is [var first, ..] ? first : null;

    /// <summary>Text as it is, or a number as MATLAB would print it.</summary>
    public string? Label => Text ?? (Number is { } number ? Invariant($"{number}") : null);
}
