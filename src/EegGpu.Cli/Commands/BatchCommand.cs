using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Cli.Studies;

namespace EegGpu.Cli.Commands;

internal sealed class BatchCommand : CliCommand
{
    private const int TasksShown = 20;

    private readonly Argument<string> file = new("study") { Description = "A TOML file with inputs and [[steps]]." };
    private readonly Option<bool> slurm,
        wait,
        dryRun,
        status;
    private readonly Option<string?> part,
        device;
    private readonly Option<int?> threads;

    public BatchCommand()
        : base("batch", "Run a study's steps on all its recordings, here or through Slurm.", OutputUse.None)
    {
        Arguments.Add(file);
        slurm = this.Flag("--slurm", "Submit it as a job array.");
        wait = this.Flag("--wait", "Wait for Slurm, and fail if a task did.");
        dryRun = this.Flag("--dry-run", "Check the study and show what would run.");
        status = this.Flag("--status", "Show which tasks are done, running and failed.");
        (device, threads) = (
            this.Text("--device", "NAME", "For the steps that name none."),
            this.Count("--threads", "Likewise.")
        );
        part = this.Adding(new Option<string?>("--part") { Hidden = true });
    }

    protected override void Run(Invocation call)
    {
        string[] devices =
        [
            .. call.Get(device) is { } name ? ["--device", name] : Array.Empty<string>(),
            .. call.Get(threads) is { } count ? ["--threads", $"{count}"] : Array.Empty<string>(),
        ];
        var study = call.Get(part) is null ? new StudyFile(call.Get(file)!) : null;
        var plan = study is null ? StudyPlan.Load(call.Get(file)!) : StudyPlan.Of(study);
        var ledger = new Ledger(plan);
        var runner = new StudyRunner(
            plan,
            ledger,
            devices,
            line => (call.IsQuiet ? TextWriter.Null : call.Terminal.Error).WriteLine(Terminal.Printable(line)),
            call.Cancellation
        );
        call.Summary.Fact(
                "Study",
                $"{Wording.Count(plan.Tasks.Length, "task")} making {Wording.Count(plan.Jobs.Count, "result")} in {plan.Folder}"
            )
            .Value("tasks", plan.Tasks.Length);
        if (study is null)
            RunPart(call, plan, runner, call.Get(part)!);
        else if (call.Get(status))
            Describe(call.Summary, plan, ledger);
        else if (call.Get(dryRun))
            Preview(call.Summary, plan, call.Get(slurm) ? new Slurm(study, plan, devices) : null);
        else
            Start(call, study, plan, ledger, runner, devices);
    }

    private static void RunPart(Invocation call, StudyPlan plan, StudyRunner runner, string share)
    {
        if (
            share.Split('/').Select(text => long.TryParse(text, out long number) ? number : -1).ToArray()
            is not [>= 0 and var index, > 0 and var workers]
        )
            runner.Gather();
        else if (
            plan.Tasks.Where((_, i) => i * workers / plan.Tasks.Length == index).Count(task => !runner.Run(task))
            is > 0
                and var failed
        )
            call.Summary.Failure =
                $"{Wording.Count(failed, "task")} failed. 'eeggpu batch STUDY --status' gives the reasons.";
    }

    private static void Preview(Summary summary, StudyPlan plan, Slurm? cluster)
    {
        foreach (var job in plan.Jobs.Take(TasksShown))
            summary.Line(
                $"$ eeggpu {string.Join(' ', new[] { job.Command }.Concat([.. job.Inputs, "-o", job.Output, .. job.Variant.Arguments]).Select(Shell.Quote))}"
            );
        summary
            .Line(plan.Jobs.Count > TasksShown ? $"and {plan.Jobs.Count - TasksShown:N0} more" : "")
            .Line(cluster?.Preview ?? "")
            .Value("workers", cluster?.Workers)
            .Value("scripts", cluster?.Preview);
    }

    /// <summary>Returns how many tasks are not done.</summary>
    private static int Describe(Summary summary, StudyPlan plan, Ledger ledger)
    {
        var tasks = plan.Tasks.Select(ledger.Status).ToArray();
        int Count(JobState state) => tasks.Count(task => task.Entry.State == state);
        var notable = tasks
            .Where(task => task.Entry.State is not (JobState.Done or JobState.Waiting))
            .DistinctBy(task => task.Job.Output)
            .OrderByDescending(task => task.Entry.State)
            .ToArray();
        summary
            .Fact(
                "Tasks",
                string.Join(
                    ", ",
                    Enum.GetValues<JobState>().Reverse().Select(state => $"{Count(state):N0} {Wording.Name(state)}")
                )
            )
            .Value("done", Count(JobState.Done))
            .Value("failed", Count(JobState.Failed))
            .Value("stopped", Count(JobState.Stopped))
            .Value("running", Count(JobState.Running))
            .Value("waiting", Count(JobState.Waiting))
            .Value(
                "unfinished",
                notable.Select(task =>
                    Json.Object(
                        ("output", task.Job.Output),
                        ("state", task.Entry.State),
                        ("error", task.Entry.Error),
                        ("log", Ledger.Log(task.Job))
                    )
                )
            );
        foreach (var (job, entry) in notable.Take(TasksShown))
            summary.Fact(
                Wording.Name(entry.State),
                $"{Ledger.Log(job)}{(entry.Error is null ? "" : $": {entry.Error}")}"
            );
        return tasks.Length - Count(JobState.Done);
    }

    private void Start(
        Invocation call,
        StudyFile study,
        StudyPlan plan,
        Ledger ledger,
        StudyRunner runner,
        string[] devices
    )
    {
        string table = Path.Combine(plan.Folder, "summary.csv");
        AtomicFile.RequireWritable(table, overwrite: true);
        var left = plan with
        {
            Tasks = [.. plan.Tasks.Where(task => ledger.Status(task).Entry.State != JobState.Done)],
        };
        if (call.Get(slurm) && left.Tasks.Length > 0)
        {
            var cluster = new Slurm(study, left, devices);
            string[] jobs = cluster.Submit();
            call.Summary.Fact(
                    "Submitted",
                    $"{Wording.Count(left.Tasks.Length, "task")} as array {jobs[0]} of {cluster.Workers}, gathered by job {jobs[1]}"
                )
                .Fact("Slurm logs", cluster.Logs)
                .Value("jobs", jobs);
            if (!call.Get(wait))
                return;
            Slurm.Wait(jobs, call.Cancellation);
        }
        else
        {
            Array.ForEach(left.Tasks, task => runner.Run(task));
            runner.Gather();
        }

        int unfinished = Describe(call.Summary, plan, ledger);
        if (File.Exists(table))
            call.Summary.Fact("Summary", table);
        call.Summary.Failure =
            unfinished == 0
                ? null
                : $"{unfinished:N0} of the {Wording.Count(plan.Tasks.Length, "task")} did not finish. --status gives the reasons; run the study again to retry.";
    }
}
