using System.Security.Cryptography;
using System.Text;
using EegGpu.Cli.Options;
using EegGpu.Formats;
using EegGpu.Recordings;

namespace EegGpu.Cli.Studies;

/// <summary>Hashes a job's recording, options and files, and the jobs before it. Each file is read once.</summary>
internal sealed class Fingerprints(StudyPlan plan)
{
    private readonly Dictionary<(string Path, object? Use), string> hashes = [];
    private readonly Dictionary<string, ReadOptions> readings = [];

    public string Of(Job job)
    {
        // A file counts by what it holds and not by where it lies, so a study can be moved.
        var arguments = job.Variant.Arguments.Select(word => job.Variant.Files.Contains(word) ? "FILE" : word);
        var reading = ReadOptionsOf(FirstStepOf(job));
        string[] parts =
        [
            Hash(job.Recording, use: reading, path => FilesOfRecording(path, reading)),
            .. job.Before.Select(earlier => Of(plan.Jobs[earlier])),
            job.Command,
            .. arguments,
            .. job.Variant.Beside,
            .. job.Variant.Files.Select(file =>
                Hash(file, use: OptionOf(file, job), path => FilesOfSetting(path, job))
            ),
        ];
        byte[] joined = Encoding.UTF8.GetBytes(string.Join('\0', parts));
        return Convert.ToHexStringLower(SHA256.HashData(joined));
    }

    /// <summary>A recording's hash covers its companions, such as a data file and BIDS tables.</summary>
    private static IEnumerable<string> FilesOfRecording(string path, ReadOptions options)
    {
        using var recording = RecordingFile.Open(path, options);
        return Paths(recording.UsedFiles);
    }

    /// <summary>A recording of noise has companions too, a subject is many files, and an atlas has a table.</summary>
    private static IEnumerable<string>? FilesOfSetting(string path, Job job) =>
        OptionOf(path, job) switch
        {
            "--noise" => FilesOfRecording(path, new ReadOptions()),
            "--recording" => FilesOfRecording(path, ReadArguments.Among(job.Variant.Arguments)),
            "--head" or "--subject" when AnatomyFile.IsSubject(path) => Paths(AnatomyFile.ReadSubject(path).UsedFiles),
            "--head" when !job.Variant.Arguments.Contains("--subject") => [path, .. SubjectOfForwardFile(path)],
            "--atlas" => Paths(AnatomyFile.ReadAtlas(path).UsedFiles),
            _ => null,
        };

    private static string? OptionOf(string path, Job job) =>
        job.Variant.Arguments.TakeWhile(argument => argument != path).LastOrDefault();

    private static IEnumerable<string> SubjectOfForwardFile(string path) =>
        RecordingFile.ReadHead(path).NeedsSubject is { } name && AnatomyArguments.InSubjectsFolder(name) is { } folder
            ? Paths(AnatomyFile.ReadSubject(folder).UsedFiles)
            : [];

    private static IEnumerable<string> Paths(IEnumerable<UsedFile> files) => files.Select(file => file.Path);

    private static string[] PathsOf(string path, Func<string, IEnumerable<string>?> filesOf)
    {
        try
        {
            return filesOf(path)?.ToArray() ?? [path];
        }
        catch (Exception failure) when (failure is InputException or IOException or UnauthorizedAccessException)
        {
            // It is one file, such as a covariance; or else the job itself reports what is wrong.
            return [path];
        }
    }

    private static string HashIfReadable(string[] files)
    {
        try
        {
            return FileHash.Of(files);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return "unreadable";
        }
    }

    private Job FirstStepOf(Job job) => job.Before is [var earlier, ..] ? FirstStepOf(plan.Jobs[earlier]) : job;

    private ReadOptions ReadOptionsOf(Job job)
    {
        string key = string.Join('\0', job.Variant.Arguments);
        if (!readings.TryGetValue(key, out var options))
            readings[key] = options = ReadArguments.Among(job.Variant.Arguments);
        return options;
    }

    /// <summary>Which files go with a path depends on its use, such as the options that it is read with.</summary>
    private string Hash(string path, object? use, Func<string, IEnumerable<string>?> filesOf)
    {
        if (!hashes.TryGetValue((path, use), out string? hash))
            hashes[(path, use)] = hash = HashIfReadable(PathsOf(path, filesOf));
        return hash;
    }
}
