using System.Security.Cryptography;
using System.Text;
using EegGpu.Formats;
using EegGpu.Recordings;

namespace EegGpu.Cli.Studies;

/// <summary>Hashes a job's recording, options and files, and the jobs before it. Each file is read once.</summary>
internal sealed class Fingerprints(StudyPlan plan)
{
    private readonly Dictionary<string, string> hashesByPath = [];

    public string Of(Job job)
    {
        string[] parts =
        [
            Hash(job.Recording, FilesOfRecording),
            .. job.Before.Select(earlier => Of(plan.Jobs[earlier])),
            job.Command,
            .. job.Variant.Arguments,
            .. job.Variant.Beside,
            .. job.Variant.Files.Select(file => Hash(file, path => FilesOfSetting(path, job))),
        ];
        byte[] joined = Encoding.UTF8.GetBytes(string.Join('\0', parts));
        return Convert.ToHexStringLower(SHA256.HashData(joined));
    }

    /// <summary>A recording's hash covers its companions, such as a data file and BIDS tables.</summary>
    private static IEnumerable<UsedFile> FilesOfRecording(string path)
    {
        using var recording = RecordingFile.Open(path, new ReadOptions());
        return recording.UsedFiles;
    }

    /// <summary>A subject is many files, and an atlas has a table beside it.</summary>
    private static IEnumerable<UsedFile>? FilesOfSetting(string path, Job job) =>
        job.Variant.Arguments.TakeWhile(argument => argument != path).LastOrDefault() switch
        {
            "--head" or "--subject" when AnatomyFile.IsSubject(path) => AnatomyFile.ReadSubject(path).UsedFiles,
            "--atlas" => AnatomyFile.ReadAtlas(path).UsedFiles,
            _ => null,
        };

    private static string[] PathsOf(string path, Func<string, IEnumerable<UsedFile>?> filesOf)
    {
        try
        {
            return filesOf(path)?.Select(file => file.Path).ToArray() ?? [path];
        }
        catch (Exception failure) when (failure is InputException or IOException or UnauthorizedAccessException)
        {
            // It may need the step's own options; if not, the job itself reports the cause.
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

    private string Hash(string path, Func<string, IEnumerable<UsedFile>?> filesOf)
    {
        if (hashesByPath.TryGetValue(path, out string? known))
            return known;
        string hash = HashIfReadable(PathsOf(path, filesOf));
        hashesByPath[path] = hash;
        return hash;
    }
}
