using EegGpu.Anatomy;
using EegGpu.Cleaning.Ica;
using EegGpu.Compute;
using EegGpu.Connectivity;
using EegGpu.Diagnostics.Exact;
using EegGpu.Electrodes;
using EegGpu.Flow;
using EegGpu.HeadModels;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Simulation;
using EegGpu.Surfaces;

namespace EegGpu.Diagnostics;

/// <summary>Tells whether a device can be trusted.</summary>
public static class DeviceCheck
{
    /// <summary>
    /// Compares every kernel on a device with the CPU, by running small real analyses on both at once.
    /// </summary>
    public static IReadOnlyList<KernelComparison> Run(
        Device candidate,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        using var reference = Device.Open("cpu");
        using var comparing = new ComparingDevice(reference, candidate);
        Exercise(comparing, progress, cancellation);
        return comparing.Results;
    }

    /// <summary>
    /// Launches every kernel at least once. A new kernel fails the check until one of these reaches it.
    /// </summary>
    internal static void Exercise(
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        Action<Device>[] scenarios = [Localize, Resample, Decompose, Connect, Follow, FitSurfaces, SolveHead];
        for (int i = 0; i < scenarios.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            scenarios[i](device);
            progress?.Report(new WorkProgress($"Checking {device.Info.Name}", i + 1, scenarios.Length));
        }
    }

    private static void Localize(Device device)
    {
        // 72 channels take both the four-vector path of the likelihood and its remainder.
        using var recording = new DipoleSimulation
        {
            Dipoles = 2,
            ChannelCount = 72,
            SampleRate = 200,
        }.Run();
        var options = new LocalizationOptions
        {
            Selection = new Selection { From = 0.02, To = 0.1 },
            Particles = 500,

            // The sampler's chains part for good where rounding tips one acceptance, so they are kept few.
            SamplerParticles = 4,
            MaxDipoles = 3,
            GridSpacing = 0.02,
            Births = BirthProposal.Guided,
            EssThreshold = 0.02,
        };
        foreach (var filter in Enum.GetValues<FilterKind>())
            Localizer.Localize(recording, options with { Filter = filter }, device);
    }

    private static void SolveHead(Device device)
    {
        // 246 vertices give the elimination a second block, and a short one.
        Mesh Shell(double radius, int levels) => Subdivision.Of(new Sphere(default, radius), levels);
        Mesh[] shells = [Shell(0.07, levels: 1), Shell(0.08, levels: 1), Shell(0.09, levels: 2)];
        Foot[] electrodes = [.. shells[0].Vertices.Select(new SurfaceSearch(shells[^1]).Nearest)];
        var model = new BoundaryElements(device, shells, [0.3, 0.006, 0.3]);
        var transfer = model.Transfer(electrodes, report: _ => { });
        model.Gains(transfer, Shell(0.04, levels: 0).Vertices, report: _ => { });
    }

    private static void Resample(Device device)
    {
        var random = new HostRandom(1);
        double[] logWeights = [.. Enumerable.Range(0, 4201).Select(_ => 1.5 * random.Normal())];
        foreach (string name in ResamplingScheme.Names)
        {
            string withShortChain = name is "metropolis" or "megopolis" ? $"{name}:10" : name;
            ResamplingScheme.Parse(withShortChain).Resample(logWeights, device);
        }

        // Only this many weights give the scan a second level.
        ResamplingScheme.Systematic.Resample([.. Enumerable.Repeat(logWeights, 4).SelectMany(part => part)], device);

        using var workspace = new Workspace(device);
        var filter = new LinearFilter(
            workspace,
            new LinearModel(steps: 2, observationNoise: 1, seed: 1),
            ResamplingScheme.Parse("branching"),
            particles: 150
        );
        filter.Step(time: 0, seed: 1);
        filter.Step(time: 1, seed: 1);

        using var replicas = new ReplicaDevice(device, firstNumber: 5, count: 3);
        ResamplingScheme.Parse("stratified").Resample(logWeights.AsSpan(0, 150), replicas);
    }

    private static void Decompose(Device device)
    {
        var random = new HostRandom(1);
        var samples = Matrix.Build.Dense(5, 700, (_, _) => random.Normal());
        using var workspace = new Workspace(device);
        var loss = new InfomaxLoss(workspace, [samples], samples.RowCount, samples.ColumnCount);
        new Picard(loss).Solve(Dense.Identity(5), mostIterations: 2, report: _ => { });
    }

    private static void Connect(Device device)
    {
        using var recording = new NetworkSimulation { Duration = 0.6, Mixing = 0.5 }.Run();
        var options = new ConnectivityOptions
        {
            Measures = [Measure.Dtf, Measure.Gopdc],
            Order = "2",
            Memory = 0.1,
            TimePoints = 3,
            Frequencies = 3,
            Surrogates = 17,
        };
        LinkAnalyzer.BetweenChannels(recording, options, device);
        foreach (var adaptation in Enum.GetValues<Adaptation>())
            LinkAnalyzer.BetweenChannels(recording, options with { Adaptive = adaptation }, device);
    }

    private static void Follow(Device device)
    {
        const int Size = 21;
        using var recording = new WaveSimulation
        {
            ChannelCount = 32,
            Duration = 0.016,
            Noise = 0.1,
        }.Run();
        var sparse = new MapOptions
        {
            Size = Size,
            Map = MapMethod.Sparse,
            Iterations = 2,
        };
        _ = Mapper.Map(recording, sparse, device).Frames().First();

        var options = new FlowOptions
        {
            Size = Size,
            Map = MapMethod.Spherical,
            Iterations = 3,
            Block = 3,
        };
        foreach (var method in Enum.GetValues<MotionMethod>())
            FlowAnalyzer.Follow(recording, options with { Method = method }, device);
    }

    private static void FitSurfaces(Device device)
    {
        using var recording = new WaveSimulation
        {
            ChannelCount = 32,
            Duration = 0.024,
            Noise = 0.1,
        }.Run();
        var options = new FitOptions
        {
            Window = 3,
            Refinement = 2,
            Iterations = 2,
            Offset = 20,
            Outlier = 2,
        };
        using var fitted = new FittedSamples(recording, options, keepBad: false, device, []);
        fitted.Recording.Read(0, (int)recording.SampleCount);
    }
}
