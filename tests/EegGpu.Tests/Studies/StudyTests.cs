using EegGpu.Simulation;

namespace EegGpu.Tests.Studies;

public sealed class StudyTests : Scratch
{
    internal const string Chain = """
        inputs = ["raw/*.h5"]
        [[steps]]
        command = "convert"
        to = 0.15
        [[steps]]
        command = "localize"
        particles = 1_000
        baseline = [-0.1, -0.01]
        sweep = { seed = [1, 2] }

        """;

    [Fact]
    public void ASecondRunDoesOnlyWhatIsMissingOrOutOfDateAndOneBadInputFailsAlone()
    {
        var scene = new DipoleSimulation { Dipoles = 1, ChannelCount = 32 };
        Save(scene.Run(), "raw/good.h5");
        Write("raw/bad.h5", "");
        Assert.Equal(1, Run("batch", Write("study.toml", Chain)).Exit);
        var status = Run("batch", In("study.toml"), "--status", "--json").Succeeded().Json;
        Assert.Equal(2, (int)status["done"]!);
        Assert.Equal(2, (int)status["failed"]!);
        Assert.Contains("bad.h5", (string)status["unfinished"]![0]!["error"]!, StringComparison.Ordinal);
        Assert.Equal(7, File.ReadAllLines(In("results/summary.csv")).Length);
        Assert.True(File.Exists(In("results/report.html")));

        File.Delete(In("raw/bad.h5"));
        Assert.Empty(RunAndListStarted());
        File.Delete(In("results/good/localize_seed-2.h5"));
        Assert.Equal(["good/localize_seed-2.h5"], RunAndListStarted());
        Write("study.toml", Chain.Replace("1_000", "1_200"));
        Assert.Equal(2, RunAndListStarted().Length);
        Save((scene with { Seed = 2 }).Run(), "raw/good.h5");
        Assert.Equal(3, RunAndListStarted().Length);
    }

    [Fact]
    public void ASweepReachesOnlyTheStepsThatReadItsResults()
    {
        Save(new WaveSimulation { Duration = 0.04 }.Run(), "one.h5");
        const string Study = """
            inputs = 'one.h5'
            [[steps]]
            command = 'flow'
            size = [32, 48]
            [[steps]]
            command = 'map'
            size = 16
            [[steps]]
            command = 'report'
            """;
        Run("batch", Write("study.toml", Study)).Succeeded();

        var names = Directory.GetFiles(In("results/one")).Select(Path.GetFileName);
        var results = names.Where(name => name![0] != '.' && Path.GetExtension(name) != ".log");
        Assert.Equal(
            ["flow_size-32.h5", "flow_size-48.h5", "map.h5", "report_size-32.html", "report_size-48.html"],
            results.Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task TwoRunsAtOnceShareTheWork()
    {
        Save(new DipoleSimulation { Dipoles = 1, ChannelCount = 32 }.Run(), "raw/one.h5");
        Write("study.toml", Chain);
        Outcome RunStudy() => Finish(Spawn(["batch", "study.toml", "--threads", 1])).Succeeded();
        var runs = await Task.WhenAll(Task.Run(RunStudy), Task.Run(RunStudy));
        Assert.Equal(3, runs.Sum(run => run.Error.Split("Running").Length - 1));
    }

    [Fact]
    public void TenThousandTasksOfABidsRootFitTheLargestArray()
    {
        for (int subject = 0; subject < 100; subject++)
        {
            string folder = $"bids/sub-{subject}/ses-1/eeg";
            Directory.CreateDirectory(In(folder));
            Write($"{folder}/sub-{subject}_eeg.edf", "");
        }

        string study = $"""
            inputs = 'bids'
            [[steps]]
            command = 'localize'
            seed = [{string.Join(',', Enumerable.Range(1, 50))}]
            [steps.sweep]
            resampling = ['residual', 'systematic']
            """;
        var plan = Run("batch", Write("study.toml", study), "--slurm", "--dry-run", "--json").Succeeded().Json;
        Assert.Equal(10_000, (int)plan["tasks"]!);
        Assert.Equal(1001, (int)plan["workers"]!);
        Assert.False(Directory.Exists(In("results")));
    }

    [Theory]
    [InlineData("particles", "partcles", "line 7", "'particles'")]
    [InlineData("1_000", "-5", "line 7", "--particles")]
    [InlineData("particles = 1_000", "resampling = ['residual', 'sistematic']", "line 7", "sistematic")]
    [InlineData("1_000", "'many'", "line 7", "many")]
    [InlineData("\"localize\"", "\"localise\"", "line 6", "'localize'")]
    [InlineData("\"convert\"", "convert", "line 3", "not TOML")]
    [InlineData("raw/*.h5", "raw/*.edf", "line 1", "matches no recording")]
    [InlineData("raw/*.h5", "**/*.h5", "line 1", "would share")]
    public void AMistakeIsNamedWithItsLine(string right, string wrong, string line, string words)
    {
        foreach (string name in new[] { "raw/a.h5", "other/a.h5" })
            Save(new WaveSimulation { Duration = 0.02 }.Run(), name);
        AssertRefused(["batch", Write("study.toml", Chain.Replace(right, wrong))], line, words);
    }

    [Fact]
    public void WithoutSbatchNothingIsWritten()
    {
        Save(new WaveSimulation { Duration = 0.02 }.Run(), "raw/a.h5");
        var outcome = Finish(Spawn(["batch", Write("study.toml", Chain), "--slurm"], ("PATH", Folder)));
        Assert.Equal(2, outcome.Exit);
        Assert.Contains("needs sbatch", outcome.Error, StringComparison.Ordinal);
        Assert.Empty(Directory.GetFileSystemEntries(In("results")));
    }

    /// <summary>Runs study.toml, and returns the results that it set out to make.</summary>
    private string[] RunAndListStarted()
    {
        string[] lines = Run("batch", In("study.toml")).Error.Split('\n');
        var announcements = lines.Where(line => line.StartsWith("Running", StringComparison.Ordinal));
        return [.. announcements.Select(line => line["Running ".Length..].Replace('\\', '/'))];
    }
}
