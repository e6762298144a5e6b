namespace EegGpu.Storage;

/// <summary>How a result is saved, and what a program around the library adds to its provenance.</summary>
public sealed record WriteOptions
{
    /// <summary>Replaces an existing file.</summary>
    public bool Overwrite { get; init; }

    /// <summary>The command that made the result, as its user typed it.</summary>
    public string? CommandLine { get; init; }

    /// <summary>The warnings to store in place of the result's own, as that user saw them.</summary>
    public IReadOnlyList<string>? Warnings
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>Keys that are stored as true among the options, to know the file by later.</summary>
    public IReadOnlyList<string> Tags
    {
        get;
        init => field = [.. value];
    } = [];

    /// <summary>Told how far the writing has come. For a recording or a map, that is most of the work.</summary>
    public IProgress<WorkProgress>? Progress { get; init; }

    /// <summary>Stops the writing, and leaves any earlier file as it was.</summary>
    public CancellationToken Cancellation { get; init; }
}
