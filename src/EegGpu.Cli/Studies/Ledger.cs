using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using EegGpu.Formats;

namespace EegGpu.Cli.Studies;

internal enum JobState
{
    Waiting,
    Running,
    Stopped,
    Failed,
    Done,
}

/// <summary>What became of a job, for the inputs and options that the fingerprint stands for.</summary>
internal sealed record Entry(
    string Fingerprint,
    JobState State,
    string? Error = null,
    JsonObject? Summary = null,
    long Bytes = 0
);

/// <summary>Keeps an entry and a lock beside each result, in hidden files. They are all that runs share, so any number may work on a study.</summary>
internal sealed class Ledger(StudyPlan plan)
{
    private readonly Dictionary<string, string> hashes = [];

    public static string Log(Job job) => Path.ChangeExtension(job.Output, "log");

    /// <summary>Null while another run holds it. The system frees it when its holder dies.</summary>
    public static FileStream? TryLock(Job job)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(job.Output)!);
        try
        {
            return new FileStream(Hidden(job, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure) when ((failure.HResult & 0xFFFF) is 11 or 32 or 35)
        {
            // "Would block" on Linux and macOS, and a sharing violation on Windows.
            return null;
        }
    }

    public static void Write(Job job, Entry entry) =>
        AtomicFile.WriteText(Hidden(job, "json"), overwrite: true, writer =>
            writer.Write(JsonSerializer.Serialize(entry))
        );

    /// <summary>An entry for other inputs or options, or whose result has gone, counts as none.</summary>
    public Entry Read(Job job)
    {
        string fingerprint = Fingerprint(job);
        var entry = File.Exists(Hidden(job, "json")) ? Parse(File.ReadAllText(Hidden(job, "json"))) : null;
        return
            entry?.Fingerprint == fingerprint
            && (
                entry.State != JobState.Done
                || (new FileInfo(job.Output) is { Exists: true } result && result.Length == entry.Bytes)
            )
            ? entry
            : new Entry(fingerprint, JobState.Waiting);
    }

    /// <summary>A task is as far as its first job that is not done.</summary>
    public (Job Job, Entry Entry) Status(int task)
    {
        var (job, entry) = plan.Chain(task)
            .Select(one => (Job: one, Entry: Read(one)))
            .First(step => step.Entry.State != JobState.Done || step.Job == plan.Jobs[task]);
        using var free = entry.State == JobState.Running ? TryLock(job) : null;
        return (job, free is null ? entry : entry with { State = JobState.Stopped });
    }

    private static string Hidden(Job job, string extension) =>
        Path.Combine(Path.GetDirectoryName(job.Output)!, $".{Path.GetFileName(job.Output)}.{extension}");

    private static Entry? Parse(string text)
    {
        try
        {
            return JsonSerializer.Deserialize<Entry>(text);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    private string Fingerprint(Job job) =>
        Convert.ToHexStringLower(
            SHA256.HashData(
                Encoding.UTF8.GetBytes(
                    string.Join(
                        '\0',
                        [
                            Hash(job.Recording, isRecording: true),
                            .. job.Before.Select(earlier => Fingerprint(plan.Jobs[earlier])),
                            job.Command,
                            .. job.Variant.Arguments,
                            .. job.Variant.Beside,
                            .. job.Variant.Files.Select(file => Hash(file, isRecording: false)),
                        ]
                    )
                )
            )
        );

    /// <summary>A recording's hash covers its companions, such as a data file and BIDS tables.</summary>
    private string Hash(string path, bool isRecording)
    {
        if (hashes.TryGetValue(path, out string? known))
            return known;
        string[] files = [path];
        try
        {
            using var recording = isRecording ? RecordingFile.Open(path, new()) : null;
            files = recording is null ? files : [.. recording.UsedFiles.Select(file => file.Path)];
        }
        catch (Exception failure) when (failure is InputException or IOException or UnauthorizedAccessException)
        {
            // It may need the step's own options; if not, the job itself reports the cause.
        }

        try
        {
            return hashes[path] = FileHash.Of(files);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            return hashes[path] = "unreadable";
        }
    }
}
