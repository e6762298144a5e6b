using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Localization;
using EegGpu.Localization.Filter;
using EegGpu.Localization.Places;
using EegGpu.Localization.Sampler;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Resampling;
using EegGpu.Resampling.Studies;
using EegGpu.Results;
using EegGpu.Simulation;

namespace EegGpu.Diagnostics;

/// <summary>
/// Compares schemes inside the dipole filter. It scores the filter's own estimate, since the final sources would hide
/// the differences. Within a repeat every scheme has the same data and seed, so comparisons are paired.
/// </summary>
internal sealed class FilterStudy(
    Recording? recording,
    FilterStudyOptions options,
    Device device,
    IProgress<WorkProgress>? progress,
    CancellationToken cancellation
)
{
    // The sampling variance needs a copy of the ancestors, so it is taken at every so many samples.
    private const int SamplesPerLook = 8;

    // The size of the sweep of thresholds in Veeramalla's figure 4.15.
    private const int SweepParticles = 20_000;

    // The simulated dipoles have all come and gone by then.
    private const double SimulatedSeconds = 0.2;

    private LocalizationOptions model = ModelOf(options, isSimulated: recording is null);
    private readonly Case[] cases = CasesOf(options);

    // By their own text, or for a scheme's warning by the scheme, so that its latest replaces its earlier ones.
    private readonly Dictionary<string, string> warnings = [];
    private long done;

    public ResamplingStudy Run()
    {
        Coverage? coverage = null;
        for (int repeat = 0; repeat < options.Repeats; repeat++)
        {
            var data = recording ?? new DipoleSimulation { Seed = options.Seed + repeat }.Run();
            model = HeadChoice.Settle(data, model, device, progress, cancellation);
            var problem = new InverseProblem(data, model, device.Threads);
            coverage = problem.Trials.Coverage;
            problem.Warnings.ForEach(warning => warnings[warning] = warning);
            RunRepeat(problem, repeat);
        }

        var study = options with
        {
            Schemes = [.. cases.Select(one => one.Scheme).DistinctBy(scheme => scheme.Name)],
            Particles = options.ChosenSizes,
        };
        var settings = Origin.Join(Settings.ToJson(model), Settings.ToJson(study));
        settings["resampling"] = null;
        var inputs = Localizer.InputsOf(recording?.Origin ?? Origin.Memory, model);
        var provenance = Provenance.Of("resampling", settings, inputs, device.Info.Name);
        var notes = new RunNotes(provenance, [.. warnings.Values], coverage);
        return new ResamplingStudy(notes, StudyMode.Filter, [.. cases.Select(one => one.ToRow())]);
    }

    private static LocalizationOptions ModelOf(FilterStudyOptions options, bool isSimulated)
    {
        var selection = options.Filter.Selection;
        if (isSimulated)
            selection = selection with { From = selection.From ?? 0, To = selection.To ?? SimulatedSeconds };
        return options.Filter.Resolved with
        {
            Selection = selection,
            Seed = options.Seed,
            Method = LocalizationMethod.Filter,
        };
    }

    private static Case[] CasesOf(FilterStudyOptions options)
    {
        var schemes = options.ChosenSchemes;
        var cases = options.ChosenSizes.SelectMany(size => schemes.Select(scheme => new Case(scheme, size)));
        if (options is { Schemes: null, Particles: null })
            cases = cases.Concat(StudyOptions.Thresholds.Select(scheme => new Case(scheme, SweepParticles)));
        return [.. cases];
    }

    /// <summary>Every size of population is looked at within each stretch, though not all at its end.</summary>
    private static int EndOfStretch(int sample, int samples) =>
        Math.Min((sample / SamplesPerLook + 1) * SamplesPerLook, samples) - 1;

    private static double SamplingVariance(Workspace workspace, DipoleFilter filter, int population)
    {
        int[] weights = workspace.Download(filter.Weights.Integers.Values, filter.Weights.Count);
        double scale = population / (double)weights.Sum(weight => (long)weight);
        var tally = new OffspringTally([.. weights.Select(weight => weight * scale)]);
        tally.Add(Children.Download(workspace, filter.Resampler.Ancestors, filter.Weights, filter.CarriesWeights));
        return tally.SamplingVariances[0];
    }

    private void RunRepeat(InverseProblem problem, int repeat)
    {
        foreach (var one in cases)
            FilterSetup.Reserve(device, problem, one.Apply(model));

        using var workspace = new Workspace(device);
        var grid = new SourceGrid(problem.Head.Points);
        var setup = new FilterSetup(workspace, Observe(workspace, problem, grid), grid, model);
        long total = cases.Sum(one => (long)one.Particles) * options.Repeats;
        foreach (var one in cases)
        {
            var settings = one.Apply(setup.Options) with { Seed = options.Seed + repeat };
            Measure(one, setup, settings, compileFirst: repeat == 0);
            done += one.Particles;
            progress?.Report(new WorkProgress("Filtering", done, total));
        }
    }

    private Observations Observe(Workspace workspace, InverseProblem problem, SourceGrid grid)
    {
        if (model.IsBootstrap)
            return Observations.Plain(problem);
        return Observations.Of(WindowModel.Learn(device, problem, new SamplerGrid(workspace, grid), model).ForTracks());
    }

    private void Measure(Case one, FilterSetup setup, LocalizationOptions settings, bool compileFirst)
    {
        using var workspace = new Workspace(device);
        var run = new FilterRun(workspace, setup, settings);
        if (compileFirst)
        {
            run.Filter.Step(0, setup[0]);
            run.Filter.Recorder.Collect();
        }

        List<(int Sample, double Variance)> variances = [];
        var clock = Stopwatch.StartNew();
        run.Run(LookOffTheClock, cancellation, SamplesPerLook);
        one.Add(Metric.Time, clock.Elapsed.TotalSeconds);
        cancellation.ThrowIfCancellationRequested();
        if (run.Filter.Resampler.Warning() is { } warning)
            warnings[one.Scheme.Name] = warning;

        var estimate = FilterEstimate.Of(run.Samples, setup);
        one.Add(Metric.LogEvidence, estimate.LogEvidence);
        one.Add(Metric.EffectiveSize, estimate.EffectiveSampleSize.Median());
        one.Add(Metric.SamplingVariance, variances.Average(look => look.Variance));
        double[] times = setup.Problem.Average.Times;
        one.Looks.AddRange(variances.Select(look => (times[EndOfStretch(look.Sample, times.Length)], look.Variance)));
        if (setup.Problem.Trials.Recording.Truth is { Positions.Count: > 0 } truth)
        {
            var score = new PositionScore(estimate.Positions, truth.Positions);
            one.Add(Metric.Ospa, score.Ospa);
            one.Add(Metric.Rmse, score.Rmse);
            one.Add(Metric.MeanSquareError, score.MeanSquareError);
            one.Add(Metric.RelativeAccuracy, score.RelativeAccuracy);
        }

        void LookOffTheClock()
        {
            clock.Stop();
            variances.Add((run.Samples.Count - 1, SamplingVariance(workspace, run.Filter, one.Particles)));
            clock.Start();
        }
    }

    /// <summary>One scheme at one size, with its measurements so far.</summary>
    private sealed record Case(ResamplingScheme Scheme, int Particles)
    {
        private readonly Dictionary<Metric, List<double>> repeats = [];

        /// <summary>The sampling variances of all the repeats.</summary>
        public List<(double Time, double Variance)> Looks { get; } = [];

        public LocalizationOptions Apply(LocalizationOptions model) =>
            model with
            {
                Resampling = Scheme,
                Particles = Particles,
            };

        public void Add(Metric metric, double value)
        {
            repeats.TryAdd(metric, []);
            repeats[metric].Add(value);
        }

        public StudyRow ToRow()
        {
            const double NoSpread = double.NaN;
            var values = repeats.ToDictionary(pair => pair.Key, pair => pair.Value.ToArray());
            var byTime = Looks.ToLookup(look => look.Time, look => look.Variance);
            return new StudyRow(Scheme.Name, Particles, NoSpread, values)
            {
                Times = [.. byTime.Select(looks => looks.Key)],
                Curves = new Dictionary<Metric, double[]>
                {
                    [Metric.SamplingVariance] = [.. byTime.Select(looks => looks.Average())],
                },
            };
        }
    }
}
