using System.Text.Json;

namespace EegGpu.Cli.Studies;

/// <summary>One command on one input.</summary>
/// <param name="Recording">The study's input that it descends from.</param>
/// <param name="Command">Its name.</param>
/// <param name="Inputs">The recording, or earlier results.</param>
/// <param name="Output">Its result.</param>
/// <param name="Variant">Its options; the swept ones include those of the jobs that it reads.</param>
/// <param name="Before">The jobs whose results it reads.</param>
internal sealed record Job(
    string Recording,
    string Command,
    string[] Inputs,
    string Output,
    Variant Variant,
    int[] Before
);

/// <summary>Every job of a study. A task is a job that no other reads, with the jobs that lead to it.</summary>
internal sealed record StudyPlan(string Folder, List<Job> Jobs, int[] Tasks)
{
    public const int MostJobs = 1_000_000;

    public static StudyPlan Of(StudyFile study)
    {
        StudyStep[] steps = [.. study.Steps.Select(step => StudyStep.Of(study, step.Line, step.Settings))];
        var inputs = StudyInputs.Find(study);
        if (steps.Aggregate((double)inputs.Length, (tasks, step) => tasks * step.Variants.Length) > MostJobs)
            throw new InputException(
                $"{study.Path} has more than {MostJobs:N0} tasks. Split it, or sweep fewer values."
            );
        var plan = new StudyPlan(
            study.Resolve(study.Top.Find(setting => setting.Key == "output")?.Values.FirstOrDefault() ?? "results"),
            [],
            []
        );
        foreach (var input in inputs)
            plan.Add(input, steps);
        string Whole(Job job) => job.Output.ToUpperInvariant();
        var recordings = inputs.Select(input => input.Path).ToHashSet();
        if (
            (
                plan.Jobs.GroupBy(Whole).FirstOrDefault(group => group.Count() > 1)?.First()
                ?? plan.Jobs.Find(job => recordings.Contains(job.Output))
            ) is
            { } clash
        )
            throw new InputException(
                $"{clash.Output} would be an input as well as a result, or two results at once. Keep the output folder out of the inputs, and swept names distinct."
            );
        return plan with
        {
            Tasks = [.. Enumerable.Range(0, plan.Jobs.Count).Except(plan.Jobs.SelectMany(job => job.Before))],
        };
    }

    public static StudyPlan Load(string path) => JsonSerializer.Deserialize<StudyPlan>(File.ReadAllText(path))!;

    /// <summary>From the first step to this job.</summary>
    public IEnumerable<Job> Chain(int job) => Jobs[job].Before.SelectMany(Chain).Append(Jobs[job]).Distinct();

    private void Add((string Name, string Path) input, StudyStep[] steps)
    {
        int[][] routes =
        [
            [],
        ];
        foreach (var (index, step) in steps.Index())
        {
            int repeat = steps.Take(index).Count(earlier => earlier.Command == step.Command);
            string name = repeat == 0 ? step.Command : $"{step.Command}-{repeat + 1}";

            // Routes that differ only in steps that this one does not read share its jobs.
            routes =
            [
                .. routes
                    .GroupBy(route => string.Join(' ', ReadBy(step.Command, route)))
                    .SelectMany(
                        _ => step.Variants,
                        (alike, variant) =>
                            (
                                Routes: alike,
                                Job: Add(input, step.Command, name, variant, ReadBy(step.Command, alike.First()))
                            )
                    )
                    .SelectMany(next => next.Routes, (next, route) => (int[])[.. route, next.Job]),
            ];
        }
    }

    /// <summary>A step reads the latest result that it can, so flow after localize takes the cleaned recording. A report reads them all.</summary>
    private int[] ReadBy(string command, int[] route) =>
        command == "report"
            ? [.. route.Where(job => Jobs[job].Command != "report")]
            :
            [
                .. route
                    .Where(job =>
                        Jobs[job].Command is "convert" or "clean" or "surface"
                        || (Jobs[job].Command, command) is ("localize", "connectivity")
                    )
                    .TakeLast(1),
            ];

    private int Add((string Name, string Path) input, string command, string name, Variant variant, int[] before)
    {
        string[] swept =
        [
            .. before.Length == 1
                ? Jobs[before[0]].Variant.Swept
                : before.SelectMany(job =>
                    Jobs[job].Variant.Swept.Skip(Jobs[job].Before.Sum(earlier => Jobs[earlier].Variant.Swept.Length))
                ),
            .. variant.Swept,
        ];
        string stem = string.Concat(
            string.Join('_', [name, .. swept])
                .Select(letter => char.IsLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-')
        );
        Jobs.Add(
            new Job(
                input.Path,
                command,
                [.. before.Select(job => Jobs[job].Output).DefaultIfEmpty(input.Path)],
                Path.Combine(Folder, input.Name, stem + (command == "report" ? ".html" : ".h5")),
                variant with
                {
                    Swept = swept,
                },
                before
            )
        );
        return Jobs.Count - 1;
    }
}
