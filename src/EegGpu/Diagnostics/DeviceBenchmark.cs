using System.Diagnostics;
using EegGpu.Cleaning.Ica;
using EegGpu.Compute;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Localization;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Simulation;
using EegGpu.Surfaces;

namespace EegGpu.Diagnostics;

/// <summary>The time of one job on one device, with the host's part of it.</summary>
/// <param name="Job">What was done, and at what size.</param>
/// <param name="FirstSeconds">Of the first run, which also compiles the kernels.</param>
/// <param name="Seconds">Of the second run.</param>
public sealed record JobTime(string Job, double FirstSeconds, double Seconds);

/// <summary>Times each kind of job on simulated data. Each takes a second or two on two cores.</summary>
public static class DeviceBenchmark
{
    private static readonly (string Name, Action<Device> Run)[] Jobs =
    [
        ("Adapted filter, 250,000 particles", device => Localize(device, FilterKind.Adapted, 250_000)),
        ("Bootstrap filter, a million particles", device => Localize(device, FilterKind.Bootstrap, 1_000_000)),
        ("Systematic resampling, 4 million weights", Resample),
        ("Exact model, 4,000 filters", FilterExactModel),
        ("ICA, 64 channels", Decompose),
        ("Adaptive DTF, 255 surrogates", Connect),
        ("Horn-Schunck, 100 iterations", device => Follow(device, new FlowOptions { Iterations = 100 })),
        ("Block matching", device => Follow(device, new FlowOptions { Method = MotionMethod.Block })),
        ("Surface fit, 64 channels", FitSurfaces),
    ];

    /// <summary>Runs every job twice.</summary>
    public static IReadOnlyList<JobTime> Run(
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        List<JobTime> times = [];
        foreach (var (name, run) in Jobs)
        {
            times.Add(new JobTime(name, FirstSeconds: Time(run), Seconds: Time(run)));
            progress?.Report(new WorkProgress($"Timing {device.Info.Name}", times.Count, Jobs.Length));
        }

        return times;

        double Time(Action<Device> run)
        {
            cancellation.ThrowIfCancellationRequested();
            long start = Stopwatch.GetTimestamp();
            run(device);
            return Stopwatch.GetElapsedTime(start).TotalSeconds;
        }
    }

    private static void Localize(Device device, FilterKind kind, int particles)
    {
        using var recording = new DipoleSimulation { SampleRate = 250 }.Run();
        var options = new LocalizationOptions
        {
            Selection = new Selection { From = 0, To = 0.2 },
            Filter = kind,
            Particles = particles,
        };
        Localizer.Localize(recording, options, device);
    }

    private static void Resample(Device device)
    {
        const int Repeats = 100;
        double[] logWeights = [.. Enumerable.Range(0, 4_000_000).Select(i => 3 * Math.Sin(i))];
        using var bench = new ResamplingBench(device, ResamplingScheme.Systematic, logWeights);
        for (int repeat = 0; repeat < Repeats; repeat++)
            bench.Run(seed: 1, repeat);
    }

    private static void FilterExactModel(Device device)
    {
        var options = new ExactStudyOptions
        {
            Schemes = [ResamplingScheme.Systematic],
            Particles = [1000],
            Repeats = 4000,
        };
        Laboratory.CompareOnExactModel(options, device);
    }

    private static void Decompose(Device device)
    {
        const int Channels = 64;
        var random = new HostRandom(1);
        var samples = Matrix.Build.Dense(Channels, 50_000, (_, _) => random.Normal());
        using var workspace = new Workspace(device);
        var loss = new InfomaxLoss(workspace, [samples], Channels, samples.ColumnCount);
        new Picard(loss).Solve(Dense.Identity(Channels), mostIterations: 30, report: _ => { });
    }

    private static void Connect(Device device)
    {
        using var recording = new NetworkSimulation { Duration = 60 }.Run();
        var options = new ConnectivityOptions
        {
            Measures = [Measure.Dtf],
            Order = "5",
            Adaptive = Adaptation.Kalman,
            Surrogates = 255,
        };
        LinkAnalyzer.BetweenChannels(recording, options, device);
    }

    private static void Follow(Device device, FlowOptions options)
    {
        using var recording = new WaveSimulation { Duration = 1 }.Run();
        FlowAnalyzer.Follow(recording, options, device);
    }

    private static void FitSurfaces(Device device)
    {
        using var recording = new WaveSimulation { Duration = 20, Noise = 0.1 }.Run();
        using var fitted = new FittedSamples(recording, new FitOptions(), keepBad: false, device, []);
        fitted.Recording.Read(0, (int)recording.SampleCount);
    }
}
