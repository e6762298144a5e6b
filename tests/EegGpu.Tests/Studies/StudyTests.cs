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
        string[] Started() =>
            [
                .. Run("batch", In("study.toml"))
                    .Error.Split('\n')
                    .Where(line => line.StartsWith("Running", StringComparison.Ordinal))
                    .Select(line => line[8..].Replace('\\', '/')),
            ];
        Save(new DipoleSimulation { Dipoles = 1, ChannelCount = 32 }.Run(), "raw/good.h5");
        Write("raw/bad.h5", "");
        Assert.Equal(1, Run("batch", Write("study.toml", Chain)).Exit);
        var status = Run("batch", In("study.toml"), "--status", "--json").Succeeded().Json;
        Assert.Equal((2, 2), ((int)status["done"]!, (int)status["failed"]!));
        Assert.Contains("bad.h5", (string)status["unfinished"]![0]!["error"]!, StringComparison.Ordinal);
        Assert.Equal(7, File.ReadAllLines(In("results/summary.csv")).Length);
        Assert.True(File.Exists(In("results/report.html")));

        File.Delete(In("raw/bad.h5"));
        Assert.Empty(Started());
        File.Delete(In("results/good/localize_seed-2.h5"));
        Assert.Equal(["good/localize_seed-2.h5"], Started());
        Write("study.toml", Chain.Replace("1_000", "1_200"));
        Assert.Equal(2, Started().Length);
        Save(
            new DipoleSimulation
            {
                Dipoles = 1,
                ChannelCount = 32,
                Seed = 2,
            }.Run(),
            "raw/good.h5"
        );
        Assert.Equal(3, Started().Length);
    }

    [Fact]
    public void ASweepReachesOnlyTheStepsThatReadItsResults()
    {
        Save(new WaveSimulation { Duration = 0.04 }.Run(), "one.h5");
        Run(
                "batch",
                Write(
                    "study.toml",
                    "inputs = 'one.h5'\n[[steps]]\ncommand = 'flow'\nsize = [32, 48]\n[[steps]]\ncommand = 'map'\nsize = 16\n[[steps]]\ncommand = 'report'"
                )
            )
            .Succeeded();
        Assert.Equal(
            ["flow_size-32.h5", "flow_size-48.h5", "map.h5", "report_size-32.html", "report_size-48.html"],
            Directory
                .GetFiles(In("results/one"))
                .Select(Path.GetFileName)
                .Where(name => name![0] != '.' && Path.GetExtension(name) != ".log")
                .Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public async Task TwoRunsAtOnceShareTheWork()
    {
        Save(new DipoleSimulation { Dipoles = 1, ChannelCount = 32 }.Run(), "raw/one.h5");
        Write("study.toml", Chain);
        var runs = await Task.WhenAll(
            Enumerable
                .Range(0, 2)
                .Select(_ => Task.Run(() => Finish(Spawn(["batch", "study.toml", "--threads", 1])).Succeeded()))
        );
        Assert.Equal(3, runs.Sum(run => run.Error.Split("Running").Length - 1));
    }

    [Fact]
    public void TenThousandTasksOfABidsRootFitTheLargestArray()
    {
        for (int subject = 0; subject < 100; subject++)
            File.WriteAllText(
                Path.Combine(
                    Directory.CreateDirectory(In($"bids/sub-{subject}/ses-1/eeg")).FullName,
                    $"sub-{subject}_eeg.edf"
                ),
                ""
            );
        string study = Write(
            "study.toml",
            $"inputs = 'bids'\n[[steps]]\ncommand = 'localize'\nseed = [{string.Join(',', Enumerable.Range(1, 50))}]\n[steps.sweep]\nresampling = ['residual', 'systematic']"
        );
        var plan = Run("batch", study, "--slurm", "--dry-run", "--json").Succeeded().Json;
        Assert.Equal((10_000, 1001), ((int)plan["tasks"]!, (int)plan["workers"]!));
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
        Array.ForEach(["raw/a.h5", "other/a.h5"], name => Save(new WaveSimulation { Duration = 0.02 }.Run(), name));
        AssertRefused(["batch", Write("study.toml", Chain.Replace(right, wrong))], line, words);
    }

    [Fact]
    public void WithoutSbatchNothingIsWritten()
    {
        Save(new WaveSimulation { Duration = 0.02 }.Run(), "raw/a.h5");
        var outcome = Finish(Spawn(["batch", Write("study.toml", Chain), "--slurm"], ("PATH", Folder)));
        Assert.Equal((2, true), (outcome.Exit, outcome.Error.Contains("needs sbatch", StringComparison.Ordinal)));
        Assert.Empty(Directory.GetFileSystemEntries(In("results")));
    }
}
