using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Cli.Studies;

namespace EegGpu.Cli.Commands;

internal sealed class BatchCommand : CliCommand
{
    private const int JobsPreviewed = 20;

    private readonly Argument<string> file = new("study") { Description = "A TOML file with inputs and [[steps]]." };
    private readonly Option<bool> slurm;
    private readonly Option<bool> wait;
    private readonly Option<bool> dryRun;
    private readonly Option<bool> status;
    private readonly Option<string?> device;
    private readonly Option<int?> threads;

    // Only Slurm's scripts give it, as WORKER/WORKERS or "gather". The file is then a plan, not a study.
    private readonly Option<string?> part;

    public BatchCommand()
        : base("batch", "Run a study's steps on all its recordings, here or through Slurm.", OutputUse.None)
    {
        Arguments.Add(file);
        slurm = this.Flag("--slurm", "Submit it as a job array.");
        wait = this.Flag("--wait", "Wait for Slurm, and fail if a task did.");
        dryRun = this.Flag("--dry-run", "Check the study and show what would run.");
        status = this.Flag("--status", "Show which tasks are done, running and failed.");
        device = this.Text("--device", "NAME", "For the steps that name none.");
        threads = this.Count("--threads", "Likewise.");
        part = this.Adding(new Option<string?>("--part") { Hidden = true });
    }

    protected override void Run(Invocation call)
    {
        string path = call.Get(file)!;
        if (call.Get(part) is { } share)
        {
            RunPart(call, StudyPlan.Load(path), share);
            return;
        }

        DeviceArguments.CheckAmong(DeviceWords(call));
        var study = new StudyFile(path);
        var plan = StudyPlanner.Plan(study);
        Describe(call.Summary, plan);
        if (call.Get(status))
            new StudyStatus(plan, new Ledger(plan)).Describe(call.Summary);
        else if (call.Get(dryRun))
            Preview(call, study, plan);
        else
            Start(call, study, plan);
    }

    private static void Describe(Summary summary, StudyPlan plan)
    {
        string tasks = Wording.Count(plan.Tasks.Length, "task");
        string results = Wording.Count(plan.Jobs.Count, "result");
        summary.Fact("Study", $"{tasks} making {results} in {plan.Folder}").Value("tasks", plan.Tasks.Length);
    }

    /// <summary>A worker's run of neighbouring tasks; null if the part is not WORKER/WORKERS.</summary>
    private static int[]? TasksOfWorker(StudyPlan plan, string share)
    {
        if (share.Split('/') is not [var workerText, var workersText])
            return null;
        if (!long.TryParse(workerText, out long worker) || worker < 0)
            return null;
        if (!long.TryParse(workersText, out long workers) || workers <= 0)
            return null;
        return [.. plan.Tasks.Where((_, position) => position * workers / plan.Tasks.Length == worker)];
    }

    /// <summary>Returns how many failed.</summary>
    private static int RunTasks(StudyRunner runner, int[] tasks)
    {
        int failed = 0;
        foreach (int task in tasks)
        {
            if (!runner.Run(task))
                failed++;
        }

        return failed;
    }

    private static void DescribeEnd(Summary summary, StudyPlan plan, Ledger ledger)
    {
        var end = new StudyStatus(plan, ledger);
        end.Describe(summary);
        string table = SummaryTable.PathOf(plan);
        if (File.Exists(table))
            summary.Fact("Summary", table);
        foreach (var group in plan.Groups)
        {
            string log = Ledger.Log(group);
            if (File.Exists(group.Output))
                summary.Fact(
                    "Group",
                    $"{group.Output}{(end.Unfinished > 0 ? ", without the unfinished results" : "")}; see "
                        + $"{Path.GetFileName(log)}"
                );
            else if (File.Exists(log))
                summary.Warn([
                    $"There is no {Path.GetFileName(group.Output)}: "
                        + $"{File.ReadLines(log).LastOrDefault()?.Replace("error: ", "")}",
                ]);
            if (!File.Exists(group.Output))
                summary.Failure = $"The group was not made; see {log}.";
        }

        if (end.Unfinished > 0)
        {
            summary.Failure =
                $"{end.Unfinished:N0} of the {Wording.Count(plan.Tasks.Length, "task")} did not finish. "
                + "--status gives the reasons; run the study again to retry.";
        }
    }

    private void RunPart(Invocation call, StudyPlan plan, string share)
    {
        Describe(call.Summary, plan);
        var runner = NewRunner(call, plan, new Ledger(plan));
        if (TasksOfWorker(plan, share) is not { } tasks)
        {
            runner.Gather();
            if (plan.Groups.FirstOrDefault(group => !File.Exists(group.Output)) is { } failed)
                call.Summary.Failure = $"The group was not made; see {Ledger.Log(failed)}.";
            return;
        }

        int failures = RunTasks(runner, tasks);
        if (failures > 0)
            call.Summary.Failure =
                $"{Wording.Count(failures, "task")} failed. 'eeggpu batch STUDY --status' gives the reasons.";
    }

    private void Preview(Invocation call, StudyFile study, StudyPlan plan)
    {
        var submission = call.Get(slurm) ? new SlurmSubmission(study, plan, DeviceWords(call)) : null;
        foreach (var job in plan.Jobs.Take(JobsPreviewed))
        {
            string words = Shell.Words([job.Command, .. job.Inputs, "-o", job.Output, .. job.Variant.Arguments]);
            call.Summary.Line($"$ eeggpu {words}");
        }

        int hidden = plan.Jobs.Count - JobsPreviewed;
        call.Summary.Line(hidden > 0 ? $"and {hidden:N0} more" : "");
        foreach (var group in plan.Groups.Take(JobsPreviewed))
            call.Summary.Line($"Then {Wording.Count(group.Inputs.Length, "result")} are joined in {group.Output}.");
        call.Summary.Line(submission?.Preview ?? "");
        call.Summary.Value("workers", submission?.Workers).Value("scripts", submission?.Preview);
    }

    private void Start(Invocation call, StudyFile study, StudyPlan plan)
    {
        AtomicFile.RequireWritable(SummaryTable.PathOf(plan), overwrite: true);
        var ledger = new Ledger(plan);
        int[] tasksLeft = [.. plan.Tasks.Where(task => ledger.Status(task).Entry.State != JobState.Done)];
        if (call.Get(slurm) && tasksLeft.Length > 0)
        {
            var jobs = Submit(call, study, plan with { Tasks = tasksLeft });
            if (!call.Get(wait))
                return;
            SlurmQueue.Wait(jobs, call.Cancellation);
        }
        else
        {
            var runner = NewRunner(call, plan, ledger);
            RunTasks(runner, tasksLeft);
            runner.Gather();
        }

        DescribeEnd(call.Summary, plan, ledger);
    }

    private SlurmJob[] Submit(Invocation call, StudyFile study, StudyPlan plan)
    {
        var submission = new SlurmSubmission(study, plan, DeviceWords(call));
        var jobs = submission.Submit();
        string tasks = Wording.Count(plan.Tasks.Length, "task");
        call.Summary.Fact(
            "Submitted",
            $"{tasks} as array {jobs[0].Number} of {submission.Workers}, gathered by job {jobs[1].Number}"
        );
        call.Summary.Fact("Slurm logs", submission.Folder).Value("jobs", jobs.Select(job => job.Number).ToArray());
        return jobs;
    }

    private StudyRunner NewRunner(Invocation call, StudyPlan plan, Ledger ledger)
    {
        var screen = call.IsQuiet ? TextWriter.Null : call.Terminal.Error;
        void Announce(string line) => screen.WriteLine(Terminal.Printable(line));
        return new StudyRunner(plan, ledger, DeviceWords(call), Announce, call.Cancellation);
    }

    /// <summary>--device and --threads as given, to pass on to the steps.</summary>
    private string[] DeviceWords(Invocation call)
    {
        List<string> words = [];
        if (call.Get(device) is { } name)
            words.AddRange(["--device", name]);
        if (call.Get(threads) is { } count)
            words.AddRange(["--threads", $"{count}"]);
        return [.. words];
    }
}
