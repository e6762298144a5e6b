namespace EegGpu.Localization;

/// <summary>
/// Where a long run keeps its state, so that it can go on after a stop. <c>CheckpointFile</c> is one.
/// </summary>
public abstract class Checkpoint
{
    private protected Checkpoint() { }

    /// <summary>What messages call it.</summary>
    internal abstract string Name { get; }

    /// <summary>The time between saves.</summary>
    internal abstract TimeSpan Interval { get; }

    /// <summary>Whether there is a state to resume from, saved before the adapted filter existed.</summary>
    internal abstract bool IsOfFirstFormat { get; }

    /// <summary>
    /// The text that a state to resume from begins with, without checking the rest; null if there is none.
    /// </summary>
    internal abstract string? PeekText();

    /// <summary>Calls <paramref name="read"/> with any state to resume from, and the position of its end.</summary>
    internal abstract void Load(Action<BinaryReader, long> read);

    internal abstract void Save(Action<BinaryWriter> write);
}
