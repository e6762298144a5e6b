using System.Text.Json.Serialization;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;

namespace EegGpu.Diagnostics;

/// <summary>Compares schemes on weights alone: the user's, or log-normal ones of several spreads and sizes.</summary>
internal sealed record WeightStudy(
    IReadOnlyList<ResamplingScheme> Schemes,
    int[] Particles,
    double[] Spreads,
    int Repeats,
    long Seed
)
{
    [JsonIgnore]
    public double[]? LogWeights { get; init; }

    public Study Run(Device device, IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        // Beside the device's own arrays, the host keeps six float64 values for each particle.
        const int BytesPerParticle = 100;
        Require.InRange(Repeats, 1, 10_000_000);
        foreach (int size in Particles)
            Require.InRange(
                size,
                1,
                Math.Min(ResamplingScheme.MostParticles, device.Info.MemoryBytes / BytesPerParticle),
                option: "Particles"
            );
        foreach (double spread in Spreads)
            Require.InRange(spread, 0, 100, option: "Spreads");

        (int Size, double Spread)[] cases = LogWeights is null
            ? [.. Spreads.SelectMany(spread => Particles.Select(size => (size, spread)))]
            : [(LogWeights.Length, double.NaN)];
        long done = 0,
            total = cases.Sum(one => (long)one.Size) * Schemes.Count * Repeats;
        List<StudyRow> rows = [];
        Dictionary<string, string> warnings = [];
        foreach (var (size, spread) in cases)
        {
            var random = new HostRandom(Seed);
            double[] logWeights = LogWeights ?? [.. Enumerable.Range(0, size).Select(_ => spread * random.Normal())],
                expected = OffspringTally.Expected(logWeights);
            foreach (var scheme in Schemes)
            {
                using var bench = new ResamplingBench(device, scheme, logWeights);
                var tally = new OffspringTally(expected);
                var times = new double[Repeats];

                // The first run compiles the kernels and touches the memory.
                bench.Run(Seed, 0);
                for (int repeat = 0; repeat < Repeats; repeat++)
                {
                    cancellation.ThrowIfCancellationRequested();
                    times[repeat] = bench.Run(Seed, repeat).TotalSeconds / size;
                    tally.Add(bench.Children());
                    progress?.Report(new WorkProgress("Resampling", done += size, total));
                }

                rows.Add(
                    new StudyRow(
                        scheme.Name,
                        size,
                        spread,
                        new Dictionary<Metric, double[]>
                        {
                            [Metric.TimePerParticle] = times,
                            [Metric.SquaredBias] = [tally.SquaredBias],
                            [Metric.Variance] = [tally.Variance],
                            [Metric.SamplingVariance] = tally.SamplingVariances,
                            [Metric.Survivors] = tally.Survivors,
                        }
                    )
                    {
                        MeanOffspring = LogWeights is null ? null : tally.MeanOffspring,
                    }
                );
                if (bench.Resampler.Warning() is { } warning)
                    warnings[scheme.Name] = warning;
            }
        }

        return new Study("weights", [.. rows[0].Repeats.Keys], rows, [.. warnings.Values]);
    }
}
