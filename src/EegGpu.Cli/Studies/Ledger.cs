using System.Text.Json;
using System.Text.Json.Nodes;

namespace EegGpu.Cli.Studies;

internal enum JobState
{
    Waiting,
    Running,
    Stopped,
    Failed,
    Done,
}

/// <summary>What became of a job.</summary>
/// <param name="Fingerprint">Stands for the inputs and options that it ran with.</param>
/// <param name="State">How far it came.</param>
/// <param name="Error">Why it failed or stopped.</param>
/// <param name="Summary">Its command's JSON, once it is done.</param>
/// <param name="Bytes">The length of its result, once it is done.</param>
internal sealed record Entry(
    string Fingerprint,
    JobState State,
    string? Error = null,
    JsonObject? Summary = null,
    long Bytes = 0
);

/// <summary>
/// Keeps an entry and a lock beside each result, in hidden files. They are all that runs share, so any number may work
/// on a study.
/// </summary>
internal sealed class Ledger(StudyPlan plan)
{
    // The system's code for a file that another process has locked, in the low half of an exception's HResult.
    private const int ErrorCodeMask = 0xFFFF;
    private const int WouldBlockOnLinux = 11;
    private const int WouldBlockOnMacOS = 35;
    private const int SharingViolationOnWindows = 32;

    private readonly Fingerprints fingerprints = new(plan);

    public static string Log(Job job) => Path.ChangeExtension(job.Output, "log");

    /// <summary>Null while another run holds it. The system frees it when its holder dies.</summary>
    public static FileStream? TryLock(Job job)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(job.Output)!);
        try
        {
            return new FileStream(Hidden(job, "lock"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException failure) when (IsHeldByAnother(failure))
        {
            return null;
        }
    }

    public static void Write(Job job, Entry entry)
    {
        string text = JsonSerializer.Serialize(entry);
        AtomicFile.WriteText(Hidden(job, "json"), overwrite: true, writer => writer.Write(text));
    }

    /// <summary>An entry for other inputs or options, or whose result has gone, counts as none.</summary>
    public Entry Read(Job job)
    {
        var waiting = new Entry(fingerprints.Of(job), JobState.Waiting);
        var stored = ReadStored(job);
        if (stored is null || stored.Fingerprint != waiting.Fingerprint)
            return waiting;
        if (stored.State == JobState.Done && !HasResult(job, stored.Bytes))
            return waiting;
        return stored;
    }

    /// <summary>A task is as far as its first job that is not done.</summary>
    public (Job Job, Entry Entry) Status(int task)
    {
        var (job, entry) = FirstNotDone(task);
        if (entry.State != JobState.Running)
            return (job, entry);

        // A run that died leaves its entry as running, but its lock free.
        using var freeLock = TryLock(job);
        return (job, freeLock is null ? entry : entry with { State = JobState.Stopped });
    }

    private static bool IsHeldByAnother(IOException failure) =>
        (failure.HResult & ErrorCodeMask) is WouldBlockOnLinux or WouldBlockOnMacOS or SharingViolationOnWindows;

    private static string Hidden(Job job, string extension) =>
        Path.Combine(Path.GetDirectoryName(job.Output)!, $".{Path.GetFileName(job.Output)}.{extension}");

    private static bool HasResult(Job job, long bytes)
    {
        var result = new FileInfo(job.Output);

        // A result may have no figure to write.
        var sides = job.SideOutputs().Where(side => side.Option != "--figures");
        return result.Exists && result.Length == bytes && sides.All(side => File.Exists(side.Path));
    }

    /// <summary>Null if there is no entry, or a damaged one.</summary>
    private static Entry? ReadStored(Job job)
    {
        string path = Hidden(job, "json");
        if (!File.Exists(path))
            return null;
        try
        {
            return JsonSerializer.Deserialize<Entry>(File.ReadAllText(path));
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>The task's last job, if all are done.</summary>
    private (Job Job, Entry Entry) FirstNotDone(int task)
    {
        foreach (var earlier in plan.Chain(task).SkipLast(1))
        {
            var entry = Read(earlier);
            if (entry.State != JobState.Done)
                return (earlier, entry);
        }

        var last = plan.Jobs[task];
        return (last, Read(last));
    }
}
