using EegGpu.Recordings;

namespace EegGpu.Results;

/// <summary>What every result knows about its own making.</summary>
internal sealed record RunNotes(Provenance Provenance, IReadOnlyList<string> Warnings, Coverage? Coverage = null)
{
    /// <summary>The file that the result was read from; null for one that was just computed.</summary>
    public UsedFile? File { get; init; }
}

/// <summary>What an analysis found. It never changes, and reads from a file as it was before it was saved.</summary>
public abstract class Result
{
    private protected Result(RunNotes notes) => Notes = notes with { Warnings = [.. notes.Warnings] };

    /// <summary>What made it, from which files.</summary>
    public Provenance Provenance => Notes.Provenance;

    /// <summary>
    /// What was left out or looks doubtful. Options are named as <see cref="OptionNames"/> describes.
    /// </summary>
    public IReadOnlyList<string> Warnings => Notes.Warnings;

    /// <summary>Which trials and samples it rests on; null if it read no recording, or its file does not say.</summary>
    public Coverage? Coverage => Notes.Coverage;

    internal RunNotes Notes { get; }
}

/// <summary>A recording that was converted, simulated, cleaned or fitted.</summary>
public class RecordingResult : Result
{
    internal RecordingResult(RunNotes notes, Recording recording)
        : base(notes) => Recording = recording;

    /// <summary>
    /// Its samples are computed or read as they are asked for. So keep the analysis's input and device open until you
    /// are done with it; and if the result was read from a file, dispose it.
    /// </summary>
    public Recording Recording { get; }
}
