using System.Text.Json.Nodes;
using EegGpu.Formats;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Storage;

/// <summary>Finds the recording that a result was made from, and proves by its hashes that it is the same.</summary>
internal sealed class InputFinder(Result result)
{
    private readonly Provenance provenance = result.Provenance;

    private string Name => result.Notes.File?.Path ?? "The result";

    public Recording Open(IEnumerable<string> elsewhere)
    {
        string named = NamedInput();

        // Positions are not what a later step takes from the recording, so their file need not be there any more.
        var options = RecordingFile.Guard(Name, () => Settings.FromJson<ReadOptions>(provenance.Json));
        options = options with { Electrodes = Existing(options.Electrodes) };
        InputException? firstRefusal = null;
        string[] runs =
        [
            .. (provenance.Json[Pooler.RunsKey] as JsonArray ?? []).Select(run => FindRun($"{run}", options)),
        ];
        foreach (string path in Places(named, elsewhere))
        {
            try
            {
                return OpenIfSame([path, .. runs], options);
            }
            catch (InputException refusal)
            {
                firstRefusal ??= refusal;
            }
        }

        throw firstRefusal
            ?? new InputException(
                $"{Name} needs the recording that it was made from, and {named} is no longer there. "
                    + "Name it with `Recording`."
            );
    }

    private IEnumerable<string> Places(string named, IEnumerable<string> elsewhere) =>
        elsewhere.Prepend(named).Concat(MovedPlaces(named)).Select(Path.GetFullPath).Distinct().Where(Path.Exists);

    /// <summary>Where a later run of a pooled recording is, unchanged; else where it was.</summary>
    private string FindRun(string named, ReadOptions options)
    {
        return Places(named, []).FirstOrDefault(IsKnown, named);

        bool IsKnown(string path)
        {
            using var run = RecordingFile.Open(path, options);
            return run
                .UsedFiles.Where(file => file.Role == FileRole.Recording)
                .All(file => provenance.Files.Any(known => known.Sha256 == file.Sha256));
        }
    }

    private Recording OpenIfSame(string[] paths, ReadOptions options)
    {
        var recording = RecordingFile.OpenRuns(paths, options);
        if (provenance.DifferenceFrom(recording.Origin) is not { } difference)
            return recording;

        recording.Dispose();
        throw new InputException(
            $"{string.Join(" or ", paths)} {difference} since {Name} was made from it. "
                + "Run that step again, or name it with `Recording` to use it all the same."
        );
    }

    private string NamedInput() =>
        provenance.Json[Provenance.EarlierStepsKey] is null && provenance.Json["input"]?.ToString() is { } named
            ? Path.TrimEndingDirectorySeparator(named)
            : throw new InputException(
                $"{Name} was made from data that was only in memory, or was changed there. "
                    + "Save that recording, and name it with `Recording`."
            );

    /// <summary>Each ending of the old path, under the result's folder and each one above it.</summary>
    private IEnumerable<string> MovedPlaces(string named)
    {
        string[] parts = named.Split(['/', '\\'], StringSplitOptions.RemoveEmptyEntries);
        string? folder = Path.GetDirectoryName(result.Notes.File?.Path) ?? Environment.CurrentDirectory;
        for (; folder is not null; folder = Path.GetDirectoryName(folder))
        for (int kept = 1; kept <= parts.Length; kept++)
            yield return Path.Join([folder, .. parts[^kept..]]);
    }

    private string? Existing(string? electrodes)
    {
        if (electrodes is null)
            return null;
        var listed = provenance.Files.Where(file => file.Role == FileRole.Electrodes).Select(file => file.Path);
        return listed.Append(electrodes).FirstOrDefault(File.Exists);
    }
}
