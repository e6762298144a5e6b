using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Results;

namespace EegGpu.Diagnostics.Exact;

/// <summary>
/// Compares schemes in a filter whose exact answer is known. The repeats run side by side as replicas, so each launch
/// serves many small filters.
/// </summary>
internal sealed class ExactStudy(
    ExactStudyOptions options,
    Device device,
    IProgress<WorkProgress>? progress,
    CancellationToken cancellation
)
{
    // Most kernels take a tile of particles an item, so a batch holds this many times the device's breadth.
    private const int BreadthsPerBatch = 32;

    // A filter's small buffers take as much memory as this many particles do.
    private const int OverheadInParticles = 256;

    // With the hungriest scheme, and with a margin.
    private const int BytesPerParticle = 64;

    private readonly LinearModel model = new(options.Steps, options.ObservationNoise, options.Seed);

    // A scheme's latest warning replaces its earlier ones.
    private readonly Dictionary<string, string> warnings = [];
    private long done;

    private long Total => options.ChosenSizes.Sum(size => (long)size) * options.ChosenSchemes.Length * options.Repeats;

    public ResamplingStudy Run()
    {
        var (schemes, sizes) = (options.ChosenSchemes, options.ChosenSizes);
        foreach (int particles in sizes)
            Require.InRange(particles, 1, device.Info.MemoryBytes / BytesPerParticle);

        StudyRow[] rows = [.. sizes.SelectMany(size => schemes.Select(scheme => Measure(scheme, size)))];
        var settings = Settings.ToJson(options with { Schemes = schemes, Particles = sizes });
        var provenance = Provenance.Of("resampling", settings, new Origin([], []), device.Info.Name);
        return new ResamplingStudy(new RunNotes(provenance, [.. warnings.Values]), StudyMode.Exact, rows);
    }

    private StudyRow Measure(ResamplingScheme scheme, int particles)
    {
        // A first short run compiles the kernels.
        Filter(scheme, particles, first: 0, count: 1, steps: 1, answers: []);

        long breadth = (long)BreadthsPerBatch * device.Breadth;
        int batch = (int)Math.Clamp(breadth / (particles + OverheadInParticles + options.Steps), 1, options.Repeats);
        List<LinearAnswer[]> answers = [];
        double seconds = 0;
        for (int first = 0; first < options.Repeats; first += batch)
        {
            int count = Math.Min(batch, options.Repeats - first);
            seconds += Filter(scheme, particles, first, count, options.Steps, answers);
            done += (long)count * particles;
            progress?.Report(new WorkProgress("Filtering", done, Total));
        }

        return new ExactScores(model, answers).ToRow(scheme.Name, particles, seconds / options.Repeats);
    }

    /// <summary>
    /// Runs some repeats at once, adds their answers to a list, and returns the seconds that they took.
    /// </summary>
    private double Filter(
        ResamplingScheme scheme,
        int particles,
        int first,
        int count,
        int steps,
        List<LinearAnswer[]> answers
    )
    {
        using var replicas = new ReplicaDevice(device, first, count);
        using var workspace = new Workspace(replicas);
        var filter = new LinearFilter(workspace, model, scheme, particles);
        long start = Stopwatch.GetTimestamp();
        for (int time = 0; time < steps; time++)
        {
            cancellation.ThrowIfCancellationRequested();
            filter.Step(time, options.Seed);
        }

        replicas.Synchronize();
        double seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
        replicas.ForEachReplica(_ => answers.Add(filter.Answers()));
        if (filter.Resampler.Warning() is { } warning)
            warnings[scheme.Name] = warning;
        return seconds;
    }
}
