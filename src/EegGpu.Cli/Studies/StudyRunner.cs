using EegGpu.Cli.Commands;
using EegGpu.Cli.Output;

namespace EegGpu.Cli.Studies;

/// <summary>Runs tasks in this process, one after another, so that they share its compiled kernels.</summary>
internal sealed class StudyRunner(
    StudyPlan plan,
    Ledger ledger,
    string[] deviceArguments,
    Action<string> announce,
    CancellationToken cancellation
)
{
    // The results in the study's own report; a choice.
    private const int MostReported = 12;

    private const int LockRetryMilliseconds = 200;
    private const string StoppedMessage = "The study was stopped. Run it again to continue.";

    // By output. A step that many tasks share is tried once a run.
    private readonly Dictionary<string, bool> outcomes = [];

    /// <summary>Returns whether every job of it succeeded. It ends at the first that does not.</summary>
    public bool Run(int task) => plan.Chain(task).All(RunOnce);

    /// <summary>Writes summary.csv, runs the groups, and reports on those or else on the first results.</summary>
    public void Gather()
    {
        (Job Job, Entry Entry)[] outcomesSoFar = [.. plan.Jobs.Select(job => (job, ledger.Read(job)))];
        SummaryTable.Write(SummaryTable.PathOf(plan), outcomesSoFar);

        Job[] done = [.. outcomesSoFar.Where(row => row.Entry.State == JobState.Done).Select(row => row.Job)];
        var finished = done.Select(job => job.Output).ToHashSet();
        string[] groups = [.. plan.Groups.Where(group => Join(group, finished)).Select(group => group.Output)];
        string[] results = groups.Length > 0 ? [.. groups.Take(MostReported)] : ResultsToReport(done);
        if (results.Length == 0)
            return;
        string page = Path.Combine(plan.Folder, "report.html");
        Execute(["report", .. results, "-o", page, "--overwrite"], TextWriter.Null);
    }

    /// <summary>Converted and cleaned recordings are shown only if there is nothing else.</summary>
    private static string[] ResultsToReport(Job[] done)
    {
        Job[] results = [.. done.Where(job => job.Command != "report")];
        Job[] analyses = [.. results.Where(job => job.Command is not ("convert" or "clean"))];
        var shown = analyses.Length > 0 ? analyses : results;
        return [.. shown.Take(MostReported).Select(job => job.Output)];
    }

    /// <summary>A group takes seconds, so it is made afresh each time. It warns of the results that it lacks.</summary>
    private bool Join(Job group, HashSet<string> finished)
    {
        string table = Path.ChangeExtension(group.Output, "csv");
        File.Delete(group.Output);
        File.Delete(table);
        using var log = new StreamWriter(Ledger.Log(group));
        var missing = group
            .Inputs.Where(input => !finished.Contains(input))
            .Select(input => Path.GetRelativePath(plan.Folder, input));
        var joined = group with { Inputs = [.. group.Inputs.Where(finished.Contains)] };
        try
        {
            if (joined.Inputs.Length == 0)
                throw new InputException("None of its results is done.");
            announce($"Running {Path.GetRelativePath(plan.Folder, group.Output)}");
            string[] tidy = group.Variant.Beside.Length == 0 ? ["--csv", table] : [];
            Execute(
                [.. ArgumentsOf(joined, resumes: false), .. tidy, .. missing.Select(name => $"--absent={name}")],
                log
            );
            return true;
        }
        catch (InputException mistake)
        {
            log.WriteLine($"error: {Terminal.Printable(CommandLine.Describe(mistake))}");
            return false;
        }
    }

    private bool RunOnce(Job job)
    {
        if (outcomes.TryGetValue(job.Output, out bool known))
            return known;
        bool succeeded = RunUnlessDone(job);
        outcomes[job.Output] = succeeded;
        return succeeded;
    }

    private bool RunUnlessDone(Job job)
    {
        using var held = WaitForLock(job);
        var entry = ledger.Read(job);
        if (entry.State == JobState.Done)
            return true;

        string checkpoint = LocalizeCommand.CheckpointOf(job.Output);
        bool wasInterrupted = entry.State is JobState.Running or JobState.Stopped;
        bool resumes = wasInterrupted && File.Exists(checkpoint);
        if (!resumes)
            File.Delete(checkpoint);

        announce($"{(resumes ? "Resuming" : "Running")} {Path.GetRelativePath(plan.Folder, job.Output)}");
        Ledger.Write(job, entry with { State = JobState.Running, Error = null });
        return RunAndRecord(job, entry.Fingerprint, resumes);
    }

    private bool RunAndRecord(Job job, string fingerprint, bool resumes)
    {
        using var log = new StreamWriter(Ledger.Log(job), append: resumes) { AutoFlush = true };
        try
        {
            var summary = Execute(
                    ArgumentsOf(job, resumes),
                    log,
                    [.. job.Before.SelectMany(earlier => plan.Jobs[earlier].Inputs)]
                )
                .ToJson();
            long bytes = new FileInfo(job.Output).Length;
            Ledger.Write(job, new Entry(fingerprint, JobState.Done, Summary: summary, Bytes: bytes));
            return true;
        }
        catch (Exception failure)
        {
            string reason = Terminal.Printable(CommandLine.Describe(failure));
            var state = cancellation.IsCancellationRequested ? JobState.Stopped : JobState.Failed;
            Ledger.Write(job, new Entry(fingerprint, state, reason));
            log.WriteLine($"error: {reason}");
            if (cancellation.IsCancellationRequested)
                throw new StoppedException(StoppedMessage);
            return false;
        }
    }

    private string[] ArgumentsOf(Job job, bool resumes)
    {
        List<string> arguments = [job.Command, .. job.Inputs, "-o", job.Output, "--overwrite"];
        arguments.AddRange(job.Variant.Arguments);
        if (resumes)
            arguments.Add("--resume");

        arguments.AddRange(job.SideOutputs().SelectMany(side => new[] { side.Option, side.Path }));
        arguments.AddRange(DeviceArgumentsOf(job));
        return [.. arguments];
    }

    /// <summary>The batch's own, for a step that computes and does not set them itself.</summary>
    private IEnumerable<string> DeviceArgumentsOf(Job job)
    {
        if (job.Command is "report" or "convert" or "group")
            return [];
        var optionsWithValues = deviceArguments.Chunk(2);
        return optionsWithValues.Where(pair => !job.Variant.Arguments.Contains(pair[0])).SelectMany(pair => pair);
    }

    private FileStream WaitForLock(Job job)
    {
        while (!cancellation.IsCancellationRequested)
        {
            if (Ledger.TryLock(job) is { } held)
                return held;
            cancellation.WaitHandle.WaitOne(LockRetryMilliseconds);
        }

        throw new StoppedException(StoppedMessage);
    }

    private Summary Execute(string[] arguments, TextWriter log, string[]? knownRecordings = null)
    {
        var parsed = CommandLine.Parse(arguments);
        log.WriteLine($"$ eeggpu {Shell.Words(arguments)}");
        var terminal = new Terminal(Out: log, Error: log);
        var summary = CommandLine
            .CommandOf(parsed)
            .Summarize(parsed, terminal, tags: [], cancellation, knownRecordings);

        var warnings = summary.Warnings.Select(warning => $"warning: {warning}");
        log.WriteLine(string.Join('\n', warnings.Append(summary.Text)));
        if (summary.Failure is { } failure)
            throw new StoppedException(failure);
        return summary;
    }
}
