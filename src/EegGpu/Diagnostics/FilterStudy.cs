using System.Diagnostics;
using System.Text.Json.Serialization;
using EegGpu.Compute;
using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;

namespace EegGpu.Diagnostics;

/// <summary>
/// Compares schemes inside the dipole filter. It scores the filter's own estimate, since refinement would hide
/// the differences. Within a repeat every scheme has the same data and seed, so comparisons are paired.
/// </summary>
internal sealed record FilterStudy(
    LocalizationOptions Options,
    int Repeats,
    [property: JsonIgnore] IReadOnlyList<(ResamplingScheme Scheme, int Particles)> Cases
)
{
    // The sampling variance needs a copy of the ancestors, so it is taken at every so many samples.
    private const int SamplesPerLook = 8;

    /// <summary><paramref name="recordingOf"/> gives a repeat's data, which stays the caller's to dispose.</summary>
    public Study Run(
        Func<int, Recording> recordingOf,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        Require.InRange(Repeats, 1, 100_000);
        var results = Cases.Select(_ => new List<Dictionary<Metric, double>>()).ToArray();
        Dictionary<string, string> warnings = [];
        long done = 0,
            total = Cases.Sum(one => (long)one.Particles) * Repeats;
        for (int repeat = 0; repeat < Repeats; repeat++)
        {
            LocalizationOptions[] all =
            [
                .. Cases.Select(one => Options with { Resampling = one.Scheme, Particles = one.Particles }),
            ];
            Array.ForEach(all, options => options.Validate());
            var problem = new InverseProblem(recordingOf(repeat), Options);
            Array.ForEach(all, options => FilterSetup.Reserve(device, problem, options));
            problem.Warnings.ForEach(warning => warnings[warning] = warning);
            using var workspace = new Workspace(device);
            var setup = new FilterSetup(workspace, problem, Options);
            for (int i = 0; i < Cases.Count; i++)
            {
                var options = setup.Options with
                {
                    Resampling = Cases[i].Scheme,
                    Particles = Cases[i].Particles,
                    Seed = Options.Seed + repeat,
                };
                results[i].Add(Measure(device, setup, options, compileFirst: repeat == 0, warnings, cancellation));
                progress?.Report(new WorkProgress("Filtering", done += options.Particles, total));
            }
        }

        Metric[] metrics = [.. results[0][0].Keys];
        var rows = Cases.Zip(results, (one, repeats) =>
            new StudyRow(
                one.Scheme.Name,
                one.Particles,
                double.NaN,
                metrics.ToDictionary(metric => metric, metric => repeats.Select(values => values[metric]).ToArray())
            )
        );
        return new Study("filter", metrics, [.. rows], [.. warnings.Values]);
    }

    private static Dictionary<Metric, double> Measure(
        Device device,
        FilterSetup setup,
        LocalizationOptions options,
        bool compileFirst,
        Dictionary<string, string> warnings,
        CancellationToken cancellation
    )
    {
        using var workspace = new Workspace(device);
        var run = new FilterRun(workspace, setup, options);
        if (compileFirst)
        {
            run.Filter.Step(0, setup.Samples);
            run.Filter.Recorder.Collect();
        }

        var variances = new List<double>();
        var clock = Stopwatch.StartNew();
        run.Run(
            () =>
            {
                clock.Stop();
                variances.Add(SamplingVariance(workspace, run.Filter, options.Particles));
                clock.Start();
            },
            cancellation,
            SamplesPerLook
        );
        double seconds = clock.Elapsed.TotalSeconds;
        cancellation.ThrowIfCancellationRequested();
        if (run.Filter.Resampler.Warning() is { } warning)
            warnings[options.Resampling.Name] = warning;

        var estimate = Localizer.Estimate(run.Samples, options);
        Dictionary<Metric, double> values = [];
        if (setup.Problem.Excerpt.Recording.Truth is { Positions.Length: > 0 } truth)
        {
            var score = new PositionScore(estimate.Positions, truth.Positions);
            values = new()
            {
                [Metric.Ospa] = score.Ospa,
                [Metric.Rmse] = score.Rmse,
                [Metric.MeanSquareError] = score.MeanSquareError,
                [Metric.RelativeAccuracy] = score.RelativeAccuracy,
            };
        }

        values[Metric.LogEvidence] = estimate.LogEvidence;
        values[Metric.EffectiveSize] = estimate.EffectiveSampleSize.Median();
        values[Metric.SamplingVariance] = variances.Average();
        values[Metric.Time] = seconds;
        return values;
    }

    private static double SamplingVariance(Workspace workspace, DipoleFilter filter, int population)
    {
        int[] weights = workspace.Download(filter.Weights.Integers.Values, filter.Weights.Count);
        double scale = population / (double)weights.Sum(weight => (long)weight);
        var tally = new OffspringTally([.. weights.Select(weight => weight * scale)]);
        tally.Add(Children.Download(workspace, filter.Resampler.Ancestors, filter.Weights, filter.CarriesWeights));
        return tally.SamplingVariances[0];
    }
}
