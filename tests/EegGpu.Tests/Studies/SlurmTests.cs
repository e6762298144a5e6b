using EegGpu.Simulation;

namespace EegGpu.Tests.Studies;

/// <summary>These submit jobs, so they run only on a cluster that was started for them.</summary>
[Trait("Category", "Large")]
public sealed class SlurmTests : Scratch
{
    [SkippableFact]
    public void AStudyGivesTheBitsOfALocalRunAndABrokenInputFailsAlone()
    {
        const string Name = "it's \"$(touch x)\" 100%";
        Save(new DipoleSimulation { Dipoles = 1, ChannelCount = 32 }.Run(), $"{Name}/raw/{Name}.h5");
        Write($"{Name}/raw/broken.h5", "");
        string study = Write($"{Name}/study.toml", StudyTests.Chain + "[slurm]\ntime = '5'\ntasks-per-job = 2");
        string result = In($"{Name}/results/{Name}/localize_seed-2.h5");
        var outcome = Batch(study, "--slurm", "--wait", "--json");
        Assert.Equal(1, outcome.Exit);
        Assert.Equal(2, (int)outcome.Json["done"]!);
        Assert.Equal(2, (int)outcome.Json["failed"]!);
        Assert.True(File.Exists(In($"{Name}/results/report.html")));
        Assert.Empty(Directory.GetFiles(Folder, "x", SearchOption.AllDirectories));
        byte[] remote = File.ReadAllBytes(result);
        File.Delete(result);
        Batch(study);
        Assert.Equal(remote, File.ReadAllBytes(result));
    }

    [SkippableFact]
    public void TheGatheringJobMakesTheGroup()
    {
        foreach (int seed in new[] { 1, 2 })
            Save(new Conditions.Experiment(seed, trials: 4).Record(), $"s{seed}.h5");
        const string Steps = "[[steps]]\ncommand = 'map'\nevent = 'A'\nsize = 16\n[[steps]]\ncommand = 'group'\n";
        Batch(Write("study.toml", $"inputs = 's?.h5'\n{Steps}[slurm]\ntasks-per-job = 2"), "--slurm", "--wait")
            .Succeeded();
        Assert.Contains("s2,A,Cz,voltage_mean,", File.ReadAllText(In("results/group.csv")), StringComparison.Ordinal);
    }

    [SkippableFact]
    public void ACancelledTaskResumes()
    {
        Save(new DipoleSimulation().Run(), "one.h5");
        string study = Write("study.toml", "inputs = 'one.h5'\n[[steps]]\ncommand = 'localize'\nparticles = 400_000");
        string log = In("results/one/localize.log");
        bool IsFiltering() => File.Exists(log) && Finish(Start("grep", ["Filtering", log])).Exit == 0;
        bool IsStopped() => (int)Run("batch", study, "--status", "--json").Json["stopped"]! == 1;

        string array = (string)Batch(study, "--slurm", "--json").Succeeded().Json["jobs"]![0]!;
        AssertEventually(IsFiltering, pauseMilliseconds: 50, limitMilliseconds: 120_000);
        Finish(Start("scancel", [array])).Succeeded();
        AssertEventually(IsStopped, pauseMilliseconds: 200, limitMilliseconds: 60_000);

        Batch(study, "--slurm", "--wait").Succeeded();
        Assert.Contains("--resume", File.ReadAllText(log), StringComparison.Ordinal);
        Run("localize", In("one.h5"), "--particles", 400_000, "-o", In("whole.h5")).Succeeded();
        Assert.Equal(Numbers(In("whole.h5"), "filter/ess"), Numbers(In("results/one/localize.h5"), "filter/ess"));
    }

    /// <summary>Slurm counts a limit in whole minutes, and sends the signal at some time within the first.</summary>
    [SkippableFact]
    public void ATaskThatMeetsItsTimeLimitSavesItsState()
    {
        Save(new DipoleSimulation { SampleRate = 5000 }.Run(), "one.h5");
        const string Step = "inputs = 'one.h5'\n[[steps]]\ncommand = 'localize'\nparticles = 1_000_000\n";
        var outcome = Batch(Write("study.toml", Step + "[slurm]\ntime = '1'"), "--slurm", "--wait", "--json");
        Assert.Equal((1, 1), (outcome.Exit, (int)outcome.Json["stopped"]!));
        Assert.Contains(
            "The run is saved",
            (string)outcome.Json["unfinished"]![0]!["error"]!,
            StringComparison.Ordinal
        );
        Assert.True(File.Exists(In("results/one/localize.h5.checkpoint")));
    }

    [SkippableFact]
    public void ARejectionShowsSlurmsWords()
    {
        Save(new WaveSimulation { Duration = 0.02 }.Run(), "raw/a.h5");
        var outcome = Batch(Write("study.toml", StudyTests.Chain + "[slurm]\npartition = 'nowhere'"), "--slurm");
        Assert.Equal(2, outcome.Exit);
        Assert.Contains("invalid partition specified: nowhere", outcome.Error, StringComparison.Ordinal);
    }

    private static void AssertEventually(Func<bool> condition, int pauseMilliseconds, int limitMilliseconds)
    {
        Assert.True(SpinWait.SpinUntil(PauseAndCheck, limitMilliseconds));

        bool PauseAndCheck()
        {
            Thread.Sleep(pauseMilliseconds);
            return condition();
        }
    }

    private Outcome Batch(params object[] arguments)
    {
        Needs.That(
            Environment.GetEnvironmentVariable("EEGGPU_TEST_SLURM") == "1",
            "needs a Slurm cluster to submit to: set EEGGPU_TEST_SLURM=1 on one"
        );
        return Finish(Spawn(["batch", .. arguments]));
    }
}
