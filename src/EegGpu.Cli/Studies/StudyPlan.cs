using System.Text.Json;

namespace EegGpu.Cli.Studies;

/// <summary>One command on one input.</summary>
/// <param name="Recording">The study's input that it descends from.</param>
/// <param name="Command">Its name.</param>
/// <param name="Inputs">The recording, or earlier results.</param>
/// <param name="Output">Its result.</param>
/// <param name="Variant">Its options; the swept ones include those of the steps before.</param>
/// <param name="Before">The job of the step before, or -1.</param>
internal sealed record Job(string Recording, string Command, string[] Inputs, string Output, Variant Variant, int Before);

/// <summary>Every job of a study. A task is a job of the last step, with the jobs that lead to it.</summary>
internal sealed record StudyPlan(string Folder, List<Job> Jobs, int[] Tasks)
{
    public const int MostJobs = 1_000_000;

    public static StudyPlan Of(StudyFile study)
    {
        StudyStep[] steps = [.. study.Steps.Select(step => StudyStep.Of(study, step.Line, step.Settings))];
        var inputs = StudyInputs.Find(study);
        if (steps.Aggregate((double)inputs.Length, (tasks, step) => tasks * step.Variants.Length) > MostJobs)
            throw new InputException($"{study.Path} has more than {MostJobs:N0} tasks. Split it, or sweep fewer values.");
        var plan = new StudyPlan(study.Resolve(study.Top.Find(setting => setting.Key == "output")?.Values.FirstOrDefault() ?? "results"), [], []);
        int[] tasks = [.. inputs.SelectMany(input => steps.Index().Aggregate<(int Index, StudyStep Item), int[]>([-1], (before, step) =>
        {
            int repeat = steps.Take(step.Index).Count(earlier => earlier.Command == step.Item.Command);
            return [.. before.SelectMany(_ => step.Item.Variants, (job, variant) => plan.Add(input, step.Item.Command, repeat, variant, job))];
        }))];
        string Whole(Job job) => job.Output.ToUpperInvariant();
        var recordings = inputs.Select(input => input.Path).ToHashSet();
        if ((plan.Jobs.GroupBy(Whole).FirstOrDefault(group => group.Count() > 1)?.First() ?? plan.Jobs.Find(job => recordings.Contains(job.Output))) is { } clash)
            throw new InputException($"{clash.Output} would be an input as well as a result, or two results at once. Keep the output folder out of the inputs, and swept names distinct.");
        return plan with { Tasks = tasks };
    }

    public static StudyPlan Load(string path) => JsonSerializer.Deserialize<StudyPlan>(File.ReadAllText(path))!;

    /// <summary>From the first step to this job.</summary>
    public IEnumerable<Job> Chain(int job) => job < 0 ? [] : Chain(Jobs[job].Before).Append(Jobs[job]);

    private int Add((string Name, string Path) input, string command, int repeat, Variant variant, int before)
    {
        Job[] chain = [.. Chain(before)];
        string[] swept = [.. chain.LastOrDefault()?.Variant.Swept ?? [], .. variant.Swept];
        string stem = string.Concat(string.Join('_', [repeat == 0 ? command : $"{command}-{repeat + 1}", .. swept]).Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-'));

        // A step reads the latest result that it can: flow after localize takes the cleaned recording.
        string[] inputs = command == "report" && chain.Length > 0 ? [.. chain.Where(job => job.Command != "report").Select(job => job.Output)]
            : [chain.LastOrDefault(job => job.Command is "convert" or "clean" or "surface" || (job.Command, command) is ("localize", "connectivity"))?.Output ?? input.Path];
        Jobs.Add(new Job(input.Path, command, inputs, Path.Combine(Folder, input.Name, stem + (command == "report" ? ".html" : ".h5")), variant with { Swept = swept }, before));
        return Jobs.Count - 1;
    }
}
