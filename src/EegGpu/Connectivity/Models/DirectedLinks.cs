using EegGpu.Compute;
using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Surrogates;

namespace EegGpu.Connectivity.Models;

/// <summary>Makes and tests the measures of an autoregression, whether it is fixed or changes over time.</summary>
internal sealed class DirectedLinks
{
    private readonly ModelFit fit;
    private readonly Job job;
    private readonly AdaptiveShape? adaptive;
    private readonly LinkGrid grid;

    /// <param name="fit">The fixed model.</param>
    /// <param name="band">What was asked for.</param>
    /// <param name="fixedFrequencies">The axis of a fixed model's spectra.</param>
    /// <param name="job">The analysis.</param>
    public DirectedLinks(ModelFit fit, LinkBand band, double[] fixedFrequencies, Job job)
    {
        this.fit = fit;
        this.job = job;
        var reached = band with { High = Math.Min(band.High, fit.UpperEdge ?? band.High) };
        Frequencies = fixedFrequencies;
        if (Options.Adaptive is not null)
        {
            adaptive = new AdaptiveShape(fit.Signals, fit.Model, Options);
            double BinMiddle(int bin) => reached.Low + (reached.High - reached.Low) * (bin + 0.5) / Options.Frequencies;
            Frequencies = [.. Enumerable.Range(0, Options.Frequencies).Select(BinMiddle)];
            double[] sampleTimes = fit.Signals.Times();
            Times = [.. adaptive.Snapshots.Select(end => sampleTimes[end - 1])];
        }

        bool[] inBand = reached.Bins(Frequencies);
        if (!inBand.Contains(true))
        {
            throw new InputException(
                Invariant($"The signals have been low-passed at about {fit.UpperEdge:0} Hz, so there is nothing in ")
                    + Invariant($"the band from {band.Low} to {band.High} Hz. Choose another, or use unfiltered data.")
            );
        }

        grid = new LinkGrid(fit.Signals.Count, inBand, Math.Max(1, Times.Length));
    }

    public double[] Frequencies { get; }

    /// <summary>Empty for a fixed model.</summary>
    public double[] Times { get; } = [];

    private ConnectivityOptions Options => job.Options;

    public List<Measured> Run()
    {
        var spectra = SpectraOf(adaptive);
        bool needsGranger = adaptive is null && job.Wants(Measure.Granger, Measure.SpectralGranger);
        var granger = needsGranger ? new FixedGranger(fit.Model, spectra, job) : null;
        Measure[] measures = [.. Options.Wanted.Where(measure => measure.NeedsModel())];
        var chances = DrawSurrogates(spectra, measures);
        return [.. measures.Select(Describe)];

        Measured Describe(Measure measure)
        {
            var analytic = measure.IsShare() || granger is null ? null : new Chances(granger.PValues, Cells: null);
            var tested = chances.GetValueOrDefault(measure) ?? analytic;
            if (measure == Measure.Granger)
                return Measured.OfPairs(measure, granger!.Totals, tested?.Links);
            float[] cells = spectra.Values.GetValueOrDefault(measure) ?? granger?.Cells ?? spectra.Granger();
            return Measured.OfCells(measure, grid, cells, axes: adaptive is null ? 3 : 4, tested);
        }
    }

    /// <param name="shape">Null for the fixed model.</param>
    private ModelSpectra SpectraOf(AdaptiveShape? shape)
    {
        double[] turns = Array.ConvertAll(Frequencies, hertz => hertz / fit.Signals.Rate);
        return new ModelSpectra(shape is null ? [fit.Model.Dynamics] : Track(shape), turns, grid, job);
    }

    private List<Dynamics> Track(AdaptiveShape shape)
    {
        if (shape.Bytes > job.Device.Info.MemoryBytes / 2)
        {
            throw job.Device.TooSmall(
                $"The adaptive model needs {Wording.Bytes(shape.Bytes)} of working memory. "
                    + "Use a shorter span, fewer `Channels` or a lower `Order`.",
                shape.Bytes
            );
        }

        using var workspace = new Workspace(job.Device);
        var tracker = new CoefficientTracker(workspace, shape);
        List<Dynamics> models = [];
        foreach (int snapshot in tracker.Run())
        {
            job.Report("Tracking", snapshot + 1, shape.Snapshots.Length);
            models.Add(new Dynamics(tracker.Coefficients(), fit.Model.NoiseCovariance));
        }

        return models;
    }

    /// <summary>The surrogates are of the model of all the signals, so they cannot test a pair alone.</summary>
    private Dictionary<Measure, Chances> DrawSurrogates(ModelSpectra spectra, Measure[] measures)
    {
        Measure[] tested = [.. measures.Where(measure => measure.IsShare() || !Options.Pairwise)];
        if (Options.Surrogates == 0 || tested.Length == 0)
            return [];
        if (adaptive is null)
            return Draw(spectra, tested, new FixedErrors(fit.Model, job.Threads));
        var chances = DrawOverTime(adaptive, spectra, tested);
        if (Options.Adaptive == Adaptation.Kalman)
            return chances;

        // The dual filter is biased if there is less noise than it assumes, and no surrogate has that bias. So a link
        // must show in the plain filter too.
        var plain = adaptive.Plain();
        var ofPlain = DrawOverTime(plain, SpectraOf(plain), tested);
        return tested.ToDictionary(measure => measure, measure => chances[measure].And(ofPlain[measure]));
    }

    private Dictionary<Measure, Chances> DrawOverTime(AdaptiveShape shape, ModelSpectra spectra, Measure[] measures)
    {
        if (measures.Any(measure => measure != Measure.Dtf))
            spectra.Deflate(new Feedback(shape, fit, spectra.Turns, job).Inflation());
        return Draw(spectra, measures, new AdaptiveErrors(shape, fit.Model));
    }

    private Dictionary<Measure, Chances> Draw(ModelSpectra spectra, Measure[] measures, ICoefficientErrors errors) =>
        new ModelSurrogates(spectra, fit.Model.Order, job).Run(measures, errors);
}
