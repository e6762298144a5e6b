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
        string path = Locate();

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

    private string Locate()
    {
        if (
            provenance.Json[Provenance.EarlierStepsKey] is not null
            || provenance.Json["input"]?.ToString() is not { } named
        )
        {
            throw new InputException(
                $"{Name} was made from a recording that was only in memory, or was changed there. "
                    + "Save that recording, and name it with `Recording`."
            );
        }

        string beside = Path.Join(Path.GetDirectoryName(result.Notes.File?.Path), Path.GetFileName(named));
        if (new[] { named, beside }.FirstOrDefault(File.Exists) is { } found)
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
