using System.Diagnostics;
using EegGpu.Simulation;

namespace EegGpu.Tests.Cli;

public class ReproducibilityTests : Scratch
{
    private static readonly string[] Datasets =
    [
        "filter/tracks",
        "filter/uncertainty",
        "filter/ess",
        "filter/count_probability",
        "filter/positions",
        "sources/positions",
        "sources/moments",
    ];

    private static readonly DipoleSimulation Scene = new()
    {
        Dipoles = 2,
        ChannelCount = 80,
        SampleRate = 400,
    };

    private string Input => File.Exists(In("recording.h5")) ? In("recording.h5") : Save(Scene.Run());

    [Fact]
    public void OneSeedGivesTheSameBitsAtAnyThreadCount()
    {
        foreach (int threads in new[] { 1, 2, 7 })
            Run(Localize($"{threads}.h5", "--threads", threads)).Succeeded();
        AssertSameBits("1.h5", "2.h5");
        AssertSameBits("1.h5", "7.h5");
        Run(Localize("other.h5", "--seed", 2)).Succeeded();
        Assert.NotEqual(Numbers(In("1.h5"), "filter/ess"), Numbers(In("other.h5"), "filter/ess"));
    }

    [SkippableTheory]
    [InlineData("256", "AVX2")]
    [InlineData("128", "SSE")]
    public void AndAtAnyVectorWidth(string bits, string lanes)
    {
        Needs.That(
            System.Runtime.Intrinsics.X86.Avx2.IsSupported,
            "needs a processor with AVX2, to have two vector widths"
        );
        Run(Localize("native.h5")).Succeeded();
        var process = Spawn(Localize("narrow.h5"), ("DOTNET_EnableAVX512", "0"), ("DOTNET_MaxVectorTBitWidth", bits));
        Assert.Contains(lanes, Finish(process).Succeeded().Out, StringComparison.Ordinal);
        AssertSameBits("native.h5", "narrow.h5");
    }

    [SkippableTheory]
    [InlineData("TERM", "adapted", "systematic", 1)]
    [InlineData("KILL", "adapted", "branching", 0.3)]
    [InlineData("TERM", "bootstrap", "systematic", 1)]
    [InlineData("KILL", "bootstrap", "branching", 0.01)]
    public void AStoppedRunResumesToTheSameBits(string signal, string filter, string scheme, double threshold)
    {
        string kill = Needs.Program("kill");
        object[] options =
        [
            "--filter",
            filter,
            "--resampling",
            scheme,
            "--ess-threshold",
            threshold,
            "--particles",
            filter == "adapted" ? 60_000 : 200_000,
            "--threads",
            1,
        ];
        Run(Localize("whole.h5", options)).Succeeded();

        var process = Spawn(Localize("broken.h5", [.. options, "--checkpoint-interval", 0]));
        Assert.True(SpinWait.SpinUntil(() => File.Exists(In("broken.h5.checkpoint")), TimeSpan.FromMinutes(2)));
        Process.Start(kill, [$"-{signal}", $"{process.Id}"]).WaitForExit();
        var stopped = Finish(process);
        Assert.NotEqual(0, stopped.Exit);
        Assert.Equal(signal == "TERM", stopped.Error.Contains("--resume", StringComparison.Ordinal));
        Assert.False(File.Exists(In("broken.h5")));

        var resumed = Run(Localize("broken.h5", [.. options, "--resume"])).Succeeded();
        Assert.DoesNotContain("from the beginning", resumed.Out, StringComparison.Ordinal);
        AssertSameBits("whole.h5", "broken.h5");
        Assert.False(File.Exists(In("broken.h5.checkpoint")));
    }

    [Fact]
    public void ResumingRefusesOtherInputOtherOptionsAndDamage()
    {
        // A run that is cancelled from the start leaves a checkpoint.
        string[] arguments = [.. Localize("out.h5").Select(argument => $"{argument}")];
        var cancelled = new CancellationToken(canceled: true);
        Assert.Equal(1, EegGpu.Cli.CommandLine.Run(arguments, new(TextWriter.Null, TextWriter.Null), cancelled));

        AssertRefused(Localize("out.h5"), "unfinished run", "--resume");
        AssertRefused(Localize("out.h5", "--resume", "--seed", 2), "--seed was 1 and is now 2");
        Save((Scene with { Seed = 2 }).Run());
        AssertRefused(Localize("out.h5", "--resume"), "other input");

        byte[] bytes = File.ReadAllBytes(In("out.h5.checkpoint"));
        bytes[bytes.Length / 2] ^= 1;
        File.WriteAllBytes(In("out.h5.checkpoint"), bytes);
        AssertRefused(Localize("out.h5", "--resume"), "damaged");
        File.WriteAllBytes(In("out.h5.checkpoint"), bytes[..100]);
        AssertRefused(Localize("out.h5", "--resume"), "damaged");
    }

    [Fact]
    public void AReleasedCheckpointGoesOnWhereItsModelHolds()
    {
        // The release wrote it a part of the way through this command.
        string stored = Path.Combine(AppContext.BaseDirectory, "checkpoint-1", "localize.h5.checkpoint");
        string input = Path.Combine(AppContext.BaseDirectory, "format-1", "simulate.h5");
        object[] command = ["localize", input, "--particles", 300, "--device", "cpu"];
        Outcome Resume(string output, params object[] options)
        {
            File.Copy(stored, In($"{output}.checkpoint"));
            return Run([.. command, .. options, "--resume", "-o", In(output)]).Succeeded();
        }

        Run([.. command, "--filter", "bootstrap", "-o", In("bootstrap.h5")]).Succeeded();
        string told = Resume("kept.h5").Error;
        Assert.Contains("keeps the bootstrap filter", told, StringComparison.Ordinal);
        Assert.DoesNotContain("started again", told, StringComparison.Ordinal);
        Assert.All(Datasets.Except(["filter/uncertainty"]), dataset =>
            Assert.Equal(Numbers(In("bootstrap.h5"), dataset), Numbers(In("kept.h5"), dataset))
        );

        // Stopped once more, it is saved in today's format, and the same command still goes on.
        File.Copy(stored, In("twice.h5.checkpoint"));
        string[] again = [.. command.Concat(["--resume", "-o", In("twice.h5")]).Select(argument => $"{argument}")];
        Assert.Equal(1, EegGpu.Cli.CommandLine.Run(again, new(TextWriter.Null, TextWriter.Null), new(canceled: true)));
        Assert.NotEqual(File.ReadAllBytes(stored), File.ReadAllBytes(In("twice.h5.checkpoint")));
        Run(again).Succeeded();
        AssertSameBits("kept.h5", "twice.h5");

        Run([.. command, "-o", In("adapted.h5")]).Succeeded();
        Assert.Contains("started again", Resume("anew.h5", "--filter", "adapted").Error, StringComparison.Ordinal);
        AssertSameBits("adapted.h5", "anew.h5");
    }

    private object[] Localize(string output, params object[] options)
    {
        object[] usualParticles = options.Contains("--particles") ? [] : ["--particles", 20_003];
        return ["localize", Input, "--device", "cpu", "-o", In(output), .. options, .. usualParticles];
    }

    private void AssertSameBits(string first, string second) =>
        Assert.All(Datasets, dataset => Assert.Equal(Numbers(In(first), dataset), Numbers(In(second), dataset)));
}
