using System.Text.Json.Nodes;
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
    private const int MostReported = 12;

    // A step that many tasks share is tried once a run.
    private readonly Dictionary<string, bool> outcomes = [];

    /// <summary>Returns whether every job of it succeeded.</summary>
    public bool Run(int task) =>
        plan.Chain(task)
            .All(job => outcomes.TryGetValue(job.Output, out bool known) ? known : outcomes[job.Output] = Run(job));

    /// <summary>Writes summary.csv, with a row for each job and a column for each swept option and each plain value of a summary, and a report of the first results.</summary>
    public void Gather()
    {
        var rows = plan
            .Jobs.Select(job => (Job: job, Entry: ledger.Read(job)))
            .Select(row =>
                (row.Job, row.Entry, Cells: Cells(row.Job, row.Entry).DistinctBy(cell => cell.Key).ToDictionary())
            )
            .ToArray();
        string[] columns = [.. rows.SelectMany(row => row.Cells.Keys).Distinct()];
        CsvFile.Write(
            Path.Combine(plan.Folder, "summary.csv"),
            overwrite: true,
            columns,
            rows.Select(row => columns.Select(column => row.Cells.GetValueOrDefault(column)).ToArray())
        );
        string[] results =
        [
            .. rows.Where(row =>
                    row.Entry.State == JobState.Done && row.Job.Command is not ("report" or "convert" or "clean")
                )
                .Select(row => row.Job.Output)
                .Take(MostReported),
        ];
        results =
            results.Length > 0
                ? results
                :
                [
                    .. rows.Where(row => row.Entry.State == JobState.Done && row.Job.Command != "report")
                        .Select(row => row.Job.Output)
                        .Take(MostReported),
                ];
        if (results.Length > 0)
            Execute(
                ["report", .. results, "-o", Path.Combine(plan.Folder, "report.html"), "--overwrite"],
                TextWriter.Null
            );
    }

    private static IEnumerable<KeyValuePair<string, object?>> Cells(Job job, Entry entry) =>
        [
            new("input", job.Recording),
            new("command", job.Command),
            new("state", Wording.Name(entry.State)),
            new("error", entry.Error),
            new("output", job.Output),
            .. Enumerable
                .Reverse(job.Variant.Swept)
                .Select(setting => setting.Split('=', 2))
                .Select(pair =>
                    KeyValuePair.Create<string, object?>(
                        pair[0],
                        double.TryParse(pair[1], null, out double number) ? number : pair[1]
                    )
                ),
            .. (entry.Summary ?? [])
                .Where(pair => pair.Value is JsonValue or JsonArray)
                .Select(pair =>
                    KeyValuePair.Create<string, object?>(
                        pair.Key,
                        pair.Value is JsonArray list ? list.Count
                            : pair.Value!.AsValue().TryGetValue(out double number) ? number
                            : pair.Value.ToString()
                    )
                ),
        ];

    private bool Run(Job job)
    {
        using var held = Lock(job);
        var entry = ledger.Read(job);
        if (entry.State == JobState.Done)
            return true;
        string checkpoint = LocalizeCommand.CheckpointOf(job.Output);
        bool resumes = entry.State is JobState.Running or JobState.Stopped && File.Exists(checkpoint);
        if (!resumes)
            File.Delete(checkpoint);
        announce($"{(resumes ? "Resuming" : "Running")} {Path.GetRelativePath(plan.Folder, job.Output)}");
        Ledger.Write(job, entry with { State = JobState.Running, Error = null });
        using var log = new StreamWriter(Ledger.Log(job), append: resumes) { AutoFlush = true };
        try
        {
            var summary = Execute(
                [
                    job.Command,
                    .. job.Inputs,
                    "-o",
                    job.Output,
                    "--overwrite",
                    .. job.Variant.Arguments,
                    .. resumes ? ["--resume"] : Array.Empty<string>(),
                    .. job
                        .Variant.Beside.Select(option => option.Split('=', 2))
                        .SelectMany(pair => new[] { pair[0], $"{Path.ChangeExtension(job.Output, null)}-{pair[1]}" }),
                    .. deviceArguments
                        .Chunk(2)
                        .Where(pair =>
                            job.Command is not ("report" or "convert") && !job.Variant.Arguments.Contains(pair[0])
                        )
                        .SelectMany(pair => pair),
                ],
                log
            );
            Ledger.Write(
                job,
                new Entry(
                    entry.Fingerprint,
                    JobState.Done,
                    Summary: summary.ToJson(),
                    Bytes: new FileInfo(job.Output).Length
                )
            );
            return true;
        }
        catch (Exception failure)
        {
            string reason = Terminal.Printable(CommandLine.Describe(failure));
            Ledger.Write(
                job,
                new Entry(
                    entry.Fingerprint,
                    cancellation.IsCancellationRequested ? JobState.Stopped : JobState.Failed,
                    reason
                )
            );
            log.WriteLine($"error: {reason}");
            return cancellation.IsCancellationRequested
                ? throw new StoppedException("The study was stopped. Run it again to continue.")
                : false;
        }
    }

    private FileStream Lock(Job job)
    {
        while (!cancellation.IsCancellationRequested)
        {
            if (Ledger.TryLock(job) is { } held)
                return held;
            cancellation.WaitHandle.WaitOne(200);
        }

        throw new StoppedException("The study was stopped. Run it again to continue.");
    }

    private Summary Execute(string[] arguments, TextWriter log)
    {
        var parsed = CommandLine.Parse(arguments);

        log.WriteLine($"$ eeggpu {string.Join(' ', arguments.Select(Shell.Quote))}");
        var summary = CommandLine.CommandOf(parsed).Summarize(parsed, new Terminal(log, log), tags: [], cancellation);
        log.WriteLine(
            string.Join('\n', summary.Warnings.Select(warning => $"warning: {warning}").Append(summary.Text))
        );
        return summary.Failure is null ? summary : throw new StoppedException(summary.Failure);
    }
}
