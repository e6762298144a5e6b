namespace EegGpu.Cli.Studies;

/// <summary>
/// Turns a study into jobs. A route is one way through the steps so far: the index of one job for each step. Each
/// variant of the next step extends each route.
/// </summary>
internal sealed class StudyPlanner
{
    private readonly string folder;
    private readonly List<Job> jobs = [];

    private StudyPlanner(string folder) => this.folder = folder;

    public static StudyPlan Plan(StudyFile study)
    {
        var inputs = StudyInputs.Find(study);
        StudyStep[] steps = [.. study.Steps.Select(table => StepReader.Read(study, table, inputs[0]))];
        RequireFewEnoughTasks(study, inputs.Length, steps);

        var planner = new StudyPlanner(study.OutputFolder);
        var joining = JoiningStep(study, steps);
        List<List<int[]>> routes = [];
        foreach (var input in inputs)
        {
            StudyStep Own(StepTable table, StudyStep shared) =>
                StepReader.DependsOnInput(table) ? StepReader.Read(study, table, input) : shared;
            routes.Add(planner.AddJobs(input, [.. study.Steps.Zip(steps, Own).Where(step => step != joining)]));
        }

        planner.RequireDistinctOutputs(inputs);
        return new StudyPlan(planner.folder, planner.jobs, planner.UnreadJobs())
        {
            Groups = joining is null ? [] : [.. planner.GroupJobs(joining, routes)],
        };
    }

    private static bool CanBeJoined(string command) => command is "localize" or "connectivity" or "map" or "flow";

    /// <summary>The last step, if it is a group.</summary>
    private static StudyStep? JoiningStep(StudyFile study, StudyStep[] steps)
    {
        int index = Array.FindIndex(steps, step => step.Command == "group");
        if (index < 0)
            return null;
        if (index < steps.Length - 1 || !steps.Any(step => CanBeJoined(step.Command)))
            throw study.Mistake(
                study.Steps[index].Line,
                "a group must be the last step, and follow localize, connectivity, map or flow. It gets a "
                    + "report by itself."
            );
        return steps[index];
    }

    private static void RequireFewEnoughTasks(StudyFile study, int inputCount, StudyStep[] steps)
    {
        // The product could overflow an integer.
        double tasks = inputCount;
        foreach (var step in steps)
            tasks *= step.Variants.Length;
        if (tasks > StudyPlan.MostJobs)
            throw new InputException(
                $"{study.Path} has more than {StudyPlan.MostJobs:N0} tasks. Split it, or sweep fewer values."
            );
    }

    /// <summary>Its command, with a number from the second use of that command on.</summary>
    private static string NameOfStep(StudyStep[] steps, int index)
    {
        string command = steps[index].Command;
        int earlierUses = steps.Take(index).Count(earlier => earlier.Command == command);
        return earlierUses == 0 ? command : $"{command}-{earlierUses + 1}";
    }

    private static bool CanRead(string reader, string writer)
    {
        bool writesRecording = writer is "convert" or "clean" or "surface";
        return writesRecording || (reader == "connectivity" && writer == "localize");
    }

    private static string StemOf(string name, string[] swept) =>
        string.Concat(string.Join('_', [name, .. swept]).Select(SafeLetter));

    private static char SafeLetter(char letter) => char.IsLetterOrDigit(letter) || letter is '.' or '_' ? letter : '-';

    /// <summary>Returns the input's routes.</summary>
    private List<int[]> AddJobs(StudyInput input, StudyStep[] steps)
    {
        List<int[]> routes = [Array.Empty<int>()];
        foreach (var (index, step) in steps.Index())
            routes = AddStep(input, step, NameOfStep(steps, index), routes);
        return routes;
    }

    /// <summary>Every input has the same routes, so each point of the earlier sweeps gets a group of its own.</summary>
    private IEnumerable<Job> GroupJobs(StudyStep step, List<List<int[]>> routesByInput)
    {
        int[] Joined(int[] route) => [.. route.Where(job => CanBeJoined(jobs[job].Command))];
        var distinct = routesByInput[0].Index().DistinctBy(route => string.Join(' ', Joined(route.Item)));
        foreach (var (index, route) in distinct)
        foreach (var variant in step.Variants)
        {
            int[] before = [.. routesByInput.SelectMany(routes => Joined(routes[index]))];
            string[] swept = [.. Joined(route).SelectMany(job => jobs[job].Variant.Swept).Distinct(), .. variant.Swept];
            string output = Path.Combine(folder, $"{StemOf(step.Command, swept)}.h5");
            var own = variant with { Swept = swept };
            yield return new Job(
                Recording: "",
                step.Command,
                [.. before.Select(job => jobs[job].Output)],
                output,
                own,
                before
            );
        }
    }

    /// <summary>Returns the routes with this step at their ends.</summary>
    private List<int[]> AddStep(StudyInput input, StudyStep step, string name, List<int[]> routes)
    {
        // Routes that differ only in steps that this one does not read share its jobs.
        var groups = routes.GroupBy(route => string.Join(' ', JobsReadBy(step.Command, route)));
        List<int[]> extended = [];
        foreach (var alike in groups)
        {
            int[] before = JobsReadBy(step.Command, alike.First());
            foreach (var variant in step.Variants)
            {
                int newJob = jobs.Count;
                jobs.Add(MakeJob(input, step.Command, name, variant, before));
                foreach (int[] route in alike)
                    extended.Add([.. route, newJob]);
            }
        }

        return extended;
    }

    /// <summary>
    /// A step reads the latest result that it can, so flow after localize takes the cleaned recording. A report reads
    /// them all.
    /// </summary>
    private int[] JobsReadBy(string command, int[] route)
    {
        if (command == "report")
            return [.. route.Where(job => jobs[job].Command != "report")];
        var readable = route.Where(job => CanRead(reader: command, writer: jobs[job].Command));
        return [.. readable.TakeLast(1)];
    }

    private Job MakeJob(StudyInput input, string command, string name, Variant variant, int[] before)
    {
        string[] swept = [.. InheritedSwept(before), .. variant.Swept];
        string extension = command == "report" ? ".html" : ".h5";
        string output = Path.Combine(folder, input.Name, StemOf(name, swept) + extension);
        string[] inputs = before.Length == 0 ? [input.Path] : [.. before.Select(job => jobs[job].Output)];
        return new Job(input.Path, command, inputs, output, variant with { Swept = swept }, before);
    }

    /// <summary>A report's jobs also read each other, so each gives only its own, and none appears twice.</summary>
    private IEnumerable<string> InheritedSwept(int[] before) =>
        before is [var only] ? jobs[only].Variant.Swept : before.SelectMany(job => OwnSwept(jobs[job]));

    private IEnumerable<string> OwnSwept(Job job)
    {
        int inherited = job.Before.Sum(earlier => jobs[earlier].Variant.Swept.Length);
        return job.Variant.Swept.Skip(inherited);
    }

    private void RequireDistinctOutputs(StudyInput[] inputs)
    {
        // Some file systems ignore case.
        var byOutput = jobs.GroupBy(job => job.Output.ToUpperInvariant());
        var writtenTwice = byOutput.FirstOrDefault(group => group.Count() > 1)?.First();
        var recordings = inputs.Select(input => input.Path).ToHashSet();
        var clash = writtenTwice ?? jobs.Find(job => recordings.Contains(job.Output));
        if (clash is not null)
            throw new InputException(
                $"{clash.Output} would be an input as well as a result, or two results at once. "
                    + "Keep the output folder out of the inputs, and swept names distinct."
            );
    }

    private int[] UnreadJobs()
    {
        var read = jobs.SelectMany(job => job.Before);
        return [.. Enumerable.Range(0, jobs.Count).Except(read)];
    }
}
