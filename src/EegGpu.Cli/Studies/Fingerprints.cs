using System.Security.Cryptography;
using System.Text;
using EegGpu.Formats;

namespace EegGpu.Cli.Studies;

/// <summary>Hashes a job's recording, options and files, and the jobs before it. Each file is read once.</summary>
internal sealed class Fingerprints(StudyPlan plan)
{
    private readonly Dictionary<string, string> hashesByPath = [];

    public string Of(Job job)
    {
        string[] parts =
        [
            Hash(job.Recording, isRecording: true),
            .. job.Before.Select(earlier => Of(plan.Jobs[earlier])),
            job.Command,
            .. job.Variant.Arguments,
            .. job.Variant.Beside,
            .. job.Variant.Files.Select(file => Hash(file, isRecording: false)),
        ];
        byte[] joined = Encoding.UTF8.GetBytes(string.Join('\0', parts));
        return Convert.ToHexStringLower(SHA256.HashData(joined));
    }

    /// <summary>A recording's hash covers its companions, such as a data file and BIDS tables.</summary>
    private static string[] FilesOfRecording(string path)
    {
        try
        {
            using var recording = RecordingFile.Open(path, new ReadOptions());
            return [.. recording.UsedFiles.Select(file => file.Path)];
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

    private string Hash(string path, bool isRecording)
    {
        if (hashesByPath.TryGetValue(path, out string? known))
            return known;
        string hash = HashIfReadable(isRecording ? FilesOfRecording(path) : [path]);
        hashesByPath[path] = hash;
        return hash;
    }
}
