using System.Text.Json.Nodes;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Results;

namespace EegGpu.Diagnostics;

/// <summary>Compares schemes on weights alone: the user's, or log-normal ones of several spreads and sizes.</summary>
internal sealed class WeightStudy(
    WeightStudyOptions options,
    Device device,
    IProgress<WorkProgress>? progress,
    CancellationToken cancellation
)
{
    // Beside the device's own arrays, the host keeps six float64 values for each particle.
    private const int BytesPerParticle = 100;

    private readonly ResamplingScheme[] schemes = options.ChosenSchemes;
    private readonly int[] sizes = options.Weights is { } given ? [given.Logs.Length] : options.ChosenSizes;
    private readonly IReadOnlyList<double> spreads = options.Weights is null ? options.Spreads : [double.NaN];

    // A scheme's latest warning replaces its earlier ones.
    private readonly Dictionary<string, string> warnings = [];
    private long done;

    private long Total => sizes.Sum(size => (long)size) * spreads.Count * schemes.Length * options.Repeats;

    public ResamplingStudy Run()
    {
        foreach (int particles in sizes)
            Require.InRange(particles, 1, device.Info.MemoryBytes / BytesPerParticle);

        List<StudyRow> rows = [];
        foreach (double spread in spreads)
        {
            foreach (int size in sizes)
            {
                double[] logWeights = options.Weights?.Logs ?? LogNormal(size, spread);
                double[] expected = OffspringTally.Expected(logWeights);
                rows.AddRange(schemes.Select(scheme => Measure(scheme, logWeights, expected, spread)));
            }
        }

        var settings = Settings.ToJson(options with { Schemes = schemes, Particles = sizes });
        var origin = options.Weights?.Origin ?? new Origin([], new JsonObject { ["weights"] = null });
        var provenance = Provenance.Of("resampling", settings, origin, device.Info.Name);
        var notes = new RunNotes(provenance, [.. options.Weights?.Warnings ?? [], .. warnings.Values]);
        return new ResamplingStudy(notes, StudyMode.Weights, rows);
    }

    private double[] LogNormal(int size, double spread)
    {
        var random = new HostRandom(options.Seed);
        return [.. Enumerable.Range(0, size).Select(_ => spread * random.Normal())];
    }

    private StudyRow Measure(ResamplingScheme scheme, double[] logWeights, double[] expected, double spread)
    {
        int size = logWeights.Length;
        using var bench = new ResamplingBench(device, scheme, logWeights);
        var tally = new OffspringTally(expected);
        var times = new double[options.Repeats];

        // The first run compiles the kernels and touches the memory.
        bench.Run(options.Seed, 0);
        for (int repeat = 0; repeat < options.Repeats; repeat++)
        {
            cancellation.ThrowIfCancellationRequested();
            times[repeat] = bench.Run(options.Seed, repeat).TotalSeconds / size;
            tally.Add(bench.Children());
            done += size;
            progress?.Report(new WorkProgress("Resampling", done, Total));
        }

        if (bench.Resampler.Warning() is { } warning)
            warnings[scheme.Name] = warning;
        var values = new Dictionary<Metric, double[]>
        {
            [Metric.TimePerParticle] = times,
            [Metric.SquaredBias] = [tally.SquaredBias],
            [Metric.Variance] = [tally.Variance],
            [Metric.SamplingVariance] = tally.SamplingVariances,
            [Metric.Survivors] = tally.Survivors,
        };
        return new StudyRow(scheme.Name, size, spread, values)
        {
            MeanOffspring = options.Weights is null ? null : tally.MeanOffspring.AsReadOnly(),
        };
    }
}
