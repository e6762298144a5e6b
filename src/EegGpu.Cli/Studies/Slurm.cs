using System.ComponentModel;
using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace EegGpu.Cli.Studies;

/// <summary>Hands a plan to Slurm: a job array of workers, and a job after it that gathers their results.</summary>
internal sealed partial class Slurm
{
    private const int UsualArrayLimit = 1001;

    private static readonly string[] Ours =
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

    // The gathering job goes to the same queue, but needs none of the workers' resources.
    private static readonly string[] Shared = ["account", "partition", "qos", "reservation", "time", "mem"];

    private readonly StudyPlan plan;
    private readonly string folder;
    private readonly string[] workerOptions,
        gatherOptions;
    private readonly string[] deviceArguments;

    public Slurm(StudyFile study, StudyPlan plan, string[] deviceArguments)
    {
        if (study.Slurm.Find(setting => Ours.Contains(setting.Key) || !OptionName().IsMatch(setting.Key)) is { } taken)
            throw study.Mistake(
                taken.Line,
                $"'{taken.Key}' is not an sbatch option that a study can set. Leave it out."
            );
        int Count(string key) =>
            study.Slurm.Find(setting => setting.Key == key) is not { } setting ? 0
            : setting.Values is [var text] && int.TryParse(text, out int number) && number > 0 ? number
            : throw study.Mistake(setting.Line, $"'{key}' must be a whole number above 0.");
        var (each, atOnce) = (Math.Max(1, Count("tasks-per-job")), Count("jobs-at-once"));
        int limit = ArrayLimit().Match(Try("scontrol", "show", "config").Out) is { Success: true } stated
            ? int.Parse(stated.Groups[1].Value, null)
            : UsualArrayLimit;
        Workers = Math.Clamp((plan.Tasks.Length + each - 1) / each, 1, Math.Max(1, limit));
        (this.plan, this.deviceArguments, folder) = (
            plan,
            deviceArguments,
            Path.Combine(plan.Folder, ".slurm", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}")
        );
        string[] Options(Func<string, bool> wanted) =>
            [
                .. study
                    .Slurm.Where(setting => wanted(setting.Key) && setting.Values is not ["false"])
                    .Select(setting =>
                        setting.Values is ["true"]
                            ? $"--{setting.Key}"
                            : $"--{setting.Key}={string.Join(',', setting.Values)}"
                    ),
            ];
        workerOptions =
        [
            "--parsable",
            "--hold",
            "--job-name=eeggpu",
            $"--array=0-{Workers - 1}{(atOnce > 0 ? $"%{atOnce}" : "")}",
            "--requeue",
            "--signal=B:TERM@30",
            $"--chdir={folder}",
            "--output=worker-%a.log",
            "--open-mode=append",
            .. Options(key => key is not ("tasks-per-job" or "jobs-at-once")),
            Path.Combine(folder, "worker.sh"),
        ];
        gatherOptions =
        [
            "--parsable",
            "--job-name=eeggpu-gather",
            $"--chdir={folder}",
            "--output=gather.log",
            .. Options(Shared.Contains),
            Path.Combine(folder, "gather.sh"),
        ];
    }

    public int Workers { get; }

    public string Logs => folder;

    public string Preview =>
        $"$ sbatch {Words(workerOptions)}\n{Script(isWorker: true)}\n$ sbatch --dependency=afterany:JOB {Words(gatherOptions)}\n{Script(isWorker: false)}";

    /// <summary>Waits until neither job is in the queue. A controller that does not answer is asked again.</summary>
    public static void Wait(string[] jobs, CancellationToken cancellation)
    {
        for (
            int failures = 0;
            Try("squeue", "--me", "--noheader", "--format=%F") is var queue
                && (queue.Exit != 0 || queue.Out.Split('\n', StringSplitOptions.TrimEntries).Intersect(jobs).Any());

        )
        {
            failures = queue.Exit == 0 ? 0 : failures + 1;
            if (cancellation.WaitHandle.WaitOne(3000) || failures > 20)
                throw new StoppedException(
                    $"Stopped waiting, and jobs {string.Join(" and ", jobs)} carry on. Follow them with --status. {queue.Error}".Trim()
                );
        }
    }

    /// <summary>The array is held until the gathering job is accepted too, so a refusal leaves nothing running.</summary>
    public string[] Submit()
    {
        if (Try("sbatch", "--version").Exit < 0)
            throw new InputException(
                "--slurm needs sbatch on the PATH. Run this on the cluster's login node, or leave --slurm out to run here."
            );

        // Workers read a copy of the plan, so the study and its folders may change while they wait.
        foreach (
            var (name, text) in new[]
            {
                ("plan.json", JsonSerializer.Serialize(plan)),
                ("worker.sh", Script(isWorker: true)),
                ("gather.sh", Script(isWorker: false)),
            }
        )
            AtomicFile.WriteText(Path.Combine(folder, name), overwrite: true, writer => writer.Write(text));
        List<string> jobs = [];
        try
        {
            jobs.Add(Require("sbatch", workerOptions));
            jobs.Add(Require("sbatch", [$"--dependency=afterany:{jobs[0]}", .. gatherOptions]));
            Require("scontrol", "release", jobs[0]);
            return [.. jobs];
        }
        catch (InputException)
        {
            jobs.ForEach(job => Try("scancel", job));
            Directory.Delete(folder, recursive: true);
            throw;
        }
    }

    private static string Words(IEnumerable<string> words) => string.Join(' ', words.Select(Shell.Quote));

    private static string Require(string program, params string[] arguments) =>
        Try(program, arguments) is var (exit, output, error) && exit == 0
            ? output.Trim().Split('\n')[^1].Split(';')[0]
            : throw new InputException(
                $"Slurm refused the study, and nothing was left submitted: {error.ReplaceLineEndings(" ").Trim()} Correct its [slurm] table."
            );

    /// <summary>The exit code is -1 for a program that is not there.</summary>
    private static (int Exit, string Out, string Error) Try(string program, params string[] arguments)
    {
        try
        {
            using var process = Process.Start(
                new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
            )!;
            var error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return (process.ExitCode, output, error.GetAwaiter().GetResult());
        }
        catch (Win32Exception)
        {
            return (-1, "", $"{program} is not on the PATH.");
        }
    }

    [GeneratedRegex(@"^MaxArraySize\s*=\s*(\d+)", RegexOptions.Multiline)]
    private static partial Regex ArrayLimit();

    [GeneratedRegex("^[a-z][a-z-]*$")]
    private static partial Regex OptionName();

    private string Script(bool isWorker)
    {
        string[] self =
            Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
                ? [Environment.ProcessPath!, typeof(Slurm).Assembly.Location]
                : [Environment.ProcessPath!];
        return $$"""
            #!/bin/sh
            # Only the allocated cores, and no GPU unless one was allocated.
            export DOTNET_PROCESSOR_COUNT="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}"
            export CUDA_VISIBLE_DEVICES="${CUDA_VISIBLE_DEVICES-}"
            exec {{Words([.. self, "batch", Path.Combine(folder, "plan.json"), .. deviceArguments])}} --part {{(
                isWorker ? $"\"$SLURM_ARRAY_TASK_ID/{Workers}\"" : "gather"
            )}}

            """;
    }
}
