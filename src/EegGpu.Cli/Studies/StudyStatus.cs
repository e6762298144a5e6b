using System.Text.Json.Nodes;
using EegGpu.Cli.Output;

namespace EegGpu.Cli.Studies;

/// <summary>How far each task of a study had come when this was made.</summary>
internal sealed class StudyStatus(StudyPlan plan, Ledger ledger)
{
    // The JSON lists them all.
    private const int JobsShown = 20;

    private readonly (Job Job, Entry Entry)[] tasks = [.. plan.Tasks.Select(ledger.Status)];

    public int Unfinished => tasks.Length - Count(JobState.Done);

    public void Describe(Summary summary)
    {
        var states = Enum.GetValues<JobState>().Reverse();
        var counts = states.Select(state => $"{Count(state):N0} {Wording.Name(state)}");
        var begun = BegunAndNotDone();
        summary
            .Fact("Tasks", string.Join(", ", counts))
            .Value("done", Count(JobState.Done))
            .Value("failed", Count(JobState.Failed))
            .Value("stopped", Count(JobState.Stopped))
            .Value("running", Count(JobState.Running))
            .Value("waiting", Count(JobState.Waiting))
            .Value("unfinished", begun.Select(task => ToJson(task.Job, task.Entry)));
        foreach (var (job, entry) in begun.Take(JobsShown))
        {
            string reason = entry.Error is null ? "" : $": {entry.Error}";
            summary.Fact(Wording.Name(entry.State), Ledger.Log(job) + reason);
        }
    }

    private static JsonObject ToJson(Job job, Entry entry) =>
        Json.Object(("output", job.Output), ("state", entry.State), ("error", entry.Error), ("log", Ledger.Log(job)));

    private int Count(JobState state) => tasks.Count(task => task.Entry.State == state);

    /// <summary>Failed jobs, then stopped ones, then running ones. A job that tasks share is there once.</summary>
    private (Job Job, Entry Entry)[] BegunAndNotDone()
    {
        var begun = tasks.Where(task => task.Entry.State is not (JobState.Done or JobState.Waiting));
        return [.. begun.DistinctBy(task => task.Job.Output).OrderByDescending(task => task.Entry.State)];
    }
}
