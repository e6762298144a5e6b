using System.Text.RegularExpressions;

namespace EegGpu.Cli.Studies;

/// <summary>A study's [slurm] table: two keys that shape the array, and options that go to sbatch.</summary>
internal sealed partial class SlurmSettings
{
    private const string TasksPerJobKey = "tasks-per-job";
    private const string JobsAtOnceKey = "jobs-at-once";

    // The submission sets these itself, or relies on their defaults.
    private static readonly string[] Reserved =
    [
        "array",
        "chdir",
        "dependency",
        "output",
        "error",
        "wait",
        "wrap",
        "hold",
        "parsable",
        "test-only",
        "clusters",
    ];

    public SlurmSettings(StudyFile study)
    {
        RequireAllowed(study);
        TasksPerJob = ReadCount(study, TasksPerJobKey) ?? 1;
        JobsAtOnce = ReadCount(study, JobsAtOnceKey);

        var switchedOn = study.Slurm.Where(setting => setting.Values is not ["false"]);
        var passedOn = switchedOn.Where(setting => setting.Key is not (TasksPerJobKey or JobsAtOnceKey));
        Options = [.. passedOn.Select(AsOption).Where(option => option is not ("--requeue" or "--no-requeue"))];
        Requeues = !study.Slurm.Exists(setting =>
            setting is { Key: "requeue", Values: ["false"] } or { Key: "no-requeue", Values: ["true"] }
        );
    }

    public int TasksPerJob { get; }

    /// <summary>Null for no limit.</summary>
    public int? JobsAtOnce { get; }

    /// <summary>Whether a job that is preempted, or whose node fails, goes back into the queue.</summary>
    public bool Requeues { get; }

    public string[] Options { get; }

    private static void RequireAllowed(StudyFile study)
    {
        foreach (var setting in study.Slurm)
        {
            if (Reserved.Contains(setting.Key) || !OptionName().IsMatch(setting.Key))
                throw study.Mistake(
                    setting.Line,
                    $"'{setting.Key}' is not an sbatch option that a study can set. Leave it out."
                );
        }
    }

    private static int? ReadCount(StudyFile study, string key)
    {
        var setting = study.Slurm.Find(candidate => candidate.Key == key);
        if (setting is null)
            return null;
        if (setting.Values is [var text] && int.TryParse(text, out int count) && count > 0)
            return count;
        throw study.Mistake(setting.Line, $"'{key}' must be a whole number above 0.");
    }

    private static string AsOption(Setting setting) =>
        setting.Values is ["true"] ? $"--{setting.Key}" : $"--{setting.Key}={string.Join(',', setting.Values)}";

    [GeneratedRegex("^[a-z][a-z-]*$")]
    private static partial Regex OptionName();
}
