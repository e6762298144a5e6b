using System.Text.Json;

namespace EegGpu.Cli.Studies;

/// <summary>Hands a plan to Slurm: a job array of workers, and a job after it that gathers their results.</summary>
internal sealed class SlurmSubmission
{
    private const string PlanFile = "plan.json";
    private const string WorkerFile = "worker.sh";
    private const string GatherFile = "gather.sh";

    private readonly StudyPlan plan;
    private readonly SlurmSettings settings;
    private readonly string[] deviceArguments;

    public SlurmSubmission(StudyFile study, StudyPlan plan, string[] deviceArguments)
    {
        this.plan = plan;
        this.deviceArguments = deviceArguments;
        settings = new SlurmSettings(study);

        int wantedWorkers = (plan.Tasks.Length + settings.TasksPerJob - 1) / settings.TasksPerJob;
        int mostWorkers = Math.Max(1, SlurmQueue.ArrayLimit());
        Workers = Math.Clamp(wantedWorkers, 1, mostWorkers);
        Folder = Path.Combine(plan.Folder, ".slurm", $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Environment.ProcessId}");
    }

    public int Workers { get; }

    /// <summary>Holds the plan, the scripts and Slurm's logs.</summary>
    public string Folder { get; }

    /// <summary>The two sbatch commands, each with its script.</summary>
    public string Preview =>
        $"$ sbatch {Shell.Words(WorkerOptions())}\n{WorkerScript()}\n"
        + $"$ sbatch --dependency=afterany:JOB {Shell.Words(GatherOptions())}\n{GatherScript()}";

    private string Requeueing => settings.Requeues ? "--requeue" : "--no-requeue";

    /// <summary>
    /// Returns the array and the gathering job. The array is held until the gathering job is accepted
    /// too, so a refusal leaves nothing running.
    /// </summary>
    public SlurmJob[] Submit()
    {
        if (!SlurmQueue.IsInstalled())
            throw new InputException(
                "--slurm needs sbatch on the PATH. "
                    + "Run this on the cluster's login node, or leave --slurm out to run here."
            );

        // Workers read a copy of the plan, so the study and its folders may change while they wait.
        Write(PlanFile, JsonSerializer.Serialize(plan));
        Write(WorkerFile, WorkerScript());
        Write(GatherFile, GatherScript());

        List<SlurmJob> accepted = [];
        try
        {
            var array = SlurmQueue.Submit(WorkerOptions());
            accepted.Add(array);
            var gather = SlurmQueue.Submit([
                .. array.OnCluster,
                $"--dependency=afterany:{array.Number}",
                .. GatherOptions(),
            ]);
            accepted.Add(gather);
            SlurmQueue.Release(array);
            return [array, gather];
        }
        catch (InputException)
        {
            accepted.ForEach(SlurmQueue.Cancel);
            Directory.Delete(Folder, recursive: true);
            throw;
        }
    }

    /// <summary>The words that start this program: itself, or dotnet and its assembly.</summary>
    private static string[] ThisProgram()
    {
        string process = Environment.ProcessPath!;
        bool isHosted = Path.GetFileNameWithoutExtension(process) == "dotnet";
        return isHosted ? [process, typeof(SlurmSubmission).Assembly.Location] : [process];
    }

    private void Write(string name, string text) =>
        AtomicFile.WriteText(Path.Combine(Folder, name), overwrite: true, writer => writer.Write(text));

    private string[] WorkerOptions()
    {
        string throttle = settings.JobsAtOnce is { } most ? $"%{most}" : "";
        return
        [
            "--parsable",
            "--hold",
            "--job-name=eeggpu",
            $"--array=0-{Workers - 1}{throttle}",
            Requeueing,
            // A worker is told 30 s before its time limit, so that it can save its state.
            "--signal=B:TERM@30",
            $"--chdir={Folder}",
            "--output=worker-%a.log",
            "--open-mode=append",
            .. settings.Options,
            Path.Combine(Folder, WorkerFile),
        ];
    }

    /// <summary>
    /// It asks for what a worker does, since a site may refuse or hold a job that has no GPU, for one.
    /// </summary>
    private string[] GatherOptions() =>
        [
            "--parsable",
            "--job-name=eeggpu-gather",
            $"--chdir={Folder}",
            "--output=gather.log",
            Requeueing,
            .. settings.Options,
            Path.Combine(Folder, GatherFile),
        ];

    private string WorkerScript() => Script(part: $"\"$SLURM_ARRAY_TASK_ID/{Workers}\"");

    private string GatherScript() => Script(part: "gather");

    private string Script(string part)
    {
        string command = Shell.Words([.. ThisProgram(), "batch", Path.Combine(Folder, PlanFile), .. deviceArguments]);
        return $$"""
            #!/bin/sh
            # Only the allocated cores, and no GPU unless one was allocated.
            export DOTNET_PROCESSOR_COUNT="${SLURM_CPUS_PER_TASK:-$SLURM_CPUS_ON_NODE}"
            export CUDA_VISIBLE_DEVICES="${CUDA_VISIBLE_DEVICES-}"
            exec {{command}} --part {{part}}

            """;
    }
}
