using EegGpu.Formats;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>Finds the recording that a result was made from, and proves by its hashes that it is the same.</summary>
internal sealed class InputFinder(Result result)
{
    private readonly Provenance provenance = result.Provenance;

    private string Name => result.Notes.File?.Path ?? "The result";

    public Recording Open()
    {
        // Another file may have taken the old place of one that moved with its result.
        string[] paths = Locate();
        string path = paths.Length > 1 && !HasKnownHash(paths[0]) ? paths[1] : paths[0];

        // Positions are not what a later step takes from the recording, so their file need not be there any more.
        var options = RecordingFile.Guard(Name, () => Settings.FromJson<ReadOptions>(provenance.Json));
        var recording = RecordingFile.Open(path, options with { Electrodes = Existing(options.Electrodes) });
        if (provenance.DifferenceFrom(recording.Origin) is not { } difference)
            return recording;

        recording.Dispose();
        throw new InputException(
            $"{path} {difference} since {Name} was made from it. "
                + "Run that step again, or name it with `Recording` to use it all the same."
        );
    }

    private bool HasKnownHash(string path)
    {
        string hash = new UsedFile(path, FileRole.Recording).Sha256;
        return provenance.Files.Any(file => file.Sha256 == hash);
    }

    /// <summary>Where the recording was, and beside the result, as far as there are files there.</summary>
    private string[] Locate()
    {
        if (
            provenance.Json[Provenance.EarlierStepsKey] is not null
            || provenance.Json["input"]?.ToString() is not { } named
        )
        {
            throw new InputException(
                $"{Name} was made from data that was only in memory, or was changed there.  "
                    + "Save that recording, and name it with `Recording`."
            );
        }

        string beside = Path.Join(Path.GetDirectoryName(result.Notes.File?.Path), Path.GetFileName(named));
        string[] found = [.. new[] { named, Path.GetFullPath(beside) }.Distinct().Where(File.Exists)];
        if (found.Length > 0)
            return found;
        throw new InputException(
            $"{Name} needs the recording that it was made from, and {named} is no longer there. "
                + "Name it with `Recording`."
        );
    }

    private string? Existing(string? electrodes)
    {
        if (electrodes is null)
            return null;
        var listed = provenance.Files.Where(file => file.Role == FileRole.Electrodes).Select(file => file.Path);
        return listed.Append(electrodes).FirstOrDefault(File.Exists);
    }
}
