using BenchmarkDotNet.Attributes;
using EegGpu.Compute;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Simulation;

namespace EegGpu.Benchmarks;

/// <summary>
/// Each stage of a bootstrap filter's step, and the adapted one's proposal, for each particle, at 100 ms into the
/// four-dipole scene. EEGGPU_DEVICE names the device; the CPU runs on one core, so that the times can be set beside
/// that core's limits.
/// </summary>
public class FilterStages
{
    private const int Particles = 500_000;
    private const int Sample = 100;
    private const double SampleRate = 1000;

    private Device device = null!;
    private DipoleFilter filter = null!;
    private AdaptedProposal adapted = null!;
    private Observation sample;
    private MoveParticles move;
    private WeighParticles weigh;

    [GlobalSetup]
    public void RunUpToTheSample()
    {
        device = Device.Open(Environment.GetEnvironmentVariable("EEGGPU_DEVICE") ?? "cpu", threads: 1);
        var workspace = new Workspace(device);
        var options = new LocalizationOptions
        {
            Filter = FilterKind.Bootstrap,
            Particles = Particles,
            Selection = new() { From = 0, To = Sample / SampleRate },
        };
        var problem = new InverseProblem(new DipoleSimulation().Run(), options, device.Threads);
        var setup = new FilterSetup(
            workspace,
            Observations.Plain(problem),
            new SourceGrid(problem.Head.Points),
            options
        );
        var run = new FilterRun(workspace, setup, setup.Options);
        run.Run(null, default);
        filter = run.Filter;
        var key = new RandomKey(seed: 1, step: Sample + 1, RandomUse.Motion);
        sample = setup[Sample];
        move = filter.Move(key, sample);
        weigh = new WeighParticles(move.Children, setup.Model.Gains, sample.MinusValues, move.LogWeights);
        adapted = new AdaptedProposal(workspace, setup.Model, Particles);
        device.Launch(Particles, move, weigh);
        double meanDipoles = workspace.Download(weigh.Particles.Counts, Particles).Average();
        Console.WriteLine($"// Dipoles a particle: {meanDipoles:F2}");
    }

    [GlobalCleanup]
    public void Close() => device.Dispose();

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Move() => Finish(() => device.Launch(Particles, move));

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Weigh() => Finish(() => device.Launch(Particles, weigh));

    [Benchmark(OperationsPerInvoke = Particles)]
    public void MoveAndWeigh() => Finish(() => device.Launch(Particles, move, weigh));

    [Benchmark(OperationsPerInvoke = Particles)]
    public void MoveAndAdapt() => Finish(() => adapted.Propagate(Particles, move, sample));

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Normalize() => Finish(filter.Weights.Normalize);

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Summarize()
    {
        filter.Recorder.Record(weigh.Particles, move.Key);
        filter.Recorder.Collect();
    }

    [Benchmark(OperationsPerInvoke = Particles)]
    public void Resample() => Finish(() => filter.Resampler.Run(move.Key));

    private void Finish(Action launch)
    {
        launch();
        device.Synchronize();
    }
}
