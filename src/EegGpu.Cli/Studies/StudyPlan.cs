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
)
{
    /// <summary>The further files that it writes, each named after its result.</summary>
    public IEnumerable<(string Option, string Path)> SideOutputs()
    {
        string stem = Path.ChangeExtension(Output, extension: null);
        var optionsAndNames = Variant.Beside.Select(beside => beside.Split('=', count: 2));
        return optionsAndNames.Select(pair => (pair[0], $"{stem}-{pair[1]}"));
    }
}

/// <summary>Every job of a study. A task is a job that no other reads, with the jobs that lead to it.</summary>
/// <param name="Folder">Where the results go.</param>
/// <param name="Jobs">Each comes after those that it reads. Elsewhere a job is named by its index here.</param>
/// <param name="Tasks">The last job of each task.</param>
internal sealed record StudyPlan(string Folder, List<Job> Jobs, int[] Tasks)
{
    /// <summary>A chosen limit, since the whole plan is held in memory.</summary>
    public const int MostJobs = 1_000_000;

    /// <summary>The jobs of a last step that joins all the inputs. They run when the results are gathered.</summary>
    public Job[] Groups { get; init; } = [];

    public static StudyPlan Load(string path) => JsonSerializer.Deserialize<StudyPlan>(File.ReadAllText(path))!;

    /// <summary>From the first step to this job.</summary>
    public IEnumerable<Job> Chain(int job)
    {
        var earlier = Jobs[job].Before.SelectMany(Chain);
        return earlier.Append(Jobs[job]).Distinct();
    }
}
