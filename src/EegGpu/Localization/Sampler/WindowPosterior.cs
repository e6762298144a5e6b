using EegGpu.Anatomy;
using EegGpu.Compute;
using EegGpu.Localization.Sources;
using EegGpu.Localization.Window;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>Finds the fixed sources of a window as a posterior over sets of dipoles.</summary>
/// <param name="device">Runs the populations.</param>
/// <param name="problem">The data and the head.</param>
/// <param name="grid">The head's points.</param>
/// <param name="options">With no default left open.</param>
/// <param name="watch">Told of each stage.</param>
internal sealed class WindowPosterior(
    Device device,
    InverseProblem problem,
    SamplerGrid grid,
    LocalizationOptions options,
    SamplerWatch watch
)
{
    // Populations that disagree are joined by two more, this many times as large.
    private const int Enlargement = 3;

    // A source is moved off the grid if least squares alone places it to this share of the spacing.
    private const double RefinedShare = 0.6;

    private readonly int slots = DipoleFit.MostDipoles(problem.Whitener.Rank, options.MaxDipoles);

    public Solution Solve(WindowModel model)
    {
        var window = model.ForSources();
        var (estimate, particles) = model.Exact is { } exact ? (exact, model.PilotParticles) : Sample(window);
        return Describe(window, estimate, model.InferredError) with
        {
            Posterior = new SourcePosterior
            {
                CountProbabilities = [.. estimate.CountProbabilities, .. new double[options.MaxDipoles - slots]],
                ModelError = model.InferredError,
                Particles = particles,
            },
        };
    }

    /// <summary>Runs two populations, and two larger ones beside them if they disagree.</summary>
    private (PosteriorEstimate Estimate, int Particles) Sample(WhitenedWindow window)
    {
        using var workspace = new Workspace(device);
        var setup = new SamplerSetup(workspace, grid, window, slots);
        var runs = new PopulationRuns(device, setup, window, options, watch);
        List<SetDraw> first = [];
        List<SetDraw> second = [];
        int particles = 0;

        (PosteriorEstimate, Agreement) Add(int population)
        {
            first.AddRange(runs.Next(population));
            second.AddRange(runs.Next(population));
            particles += 2 * population;
            var both = Summarize([.. first, .. second]).Estimate();
            return (both, new Agreement(Summarize(first), Summarize(second), both, particles));
        }

        var (estimate, agreement) = Add(options.SamplerPopulation);
        if (!agreement.IsSteady)
            (estimate, agreement) = Add(Enlargement * options.SamplerPopulation);
        if (agreement.Contradict)
            problem.Doubt(PosteriorDoubts.OfPopulations(particles));
        return (Refine(window, estimate), particles);
    }

    private PosteriorSummary Summarize(List<SetDraw> draws) => new(draws, grid.Points, slots);

    /// <summary>The mean of the draws lies between grid points only if they spread over several.</summary>
    private PosteriorEstimate Refine(WhitenedWindow window, PosteriorEstimate estimate)
    {
        // A grid point stands for its whole cube.
        var withinCube = Dense.Identity(3) * (grid.Spacing * grid.Spacing / 12);
        PosteriorSource OnGrid(PosteriorSource source) => source with { Covariance = source.Covariance + withinCube };
        bool anyIsSharp = estimate.Sources.Any(source => source.Spread < 2 * grid.Spacing);
        if (!anyIsSharp || !ModelError.CanShow(window, ModelError.Usual))
            return estimate with { Sources = [.. estimate.Sources.Select(OnGrid)] };

        var fit = new DipoleFit(window.Problem, window.ClearPatterns(modelError: 0), estimate.Positions).Optimize();
        var covariance = fit.PositionCovariance() * fit.Dispersion;

        PosteriorSource Refined(PosteriorSource source, int i)
        {
            var refined = source with
            {
                Position = fit.Positions[i],
                OnGrid = null,
                Covariance = covariance.SubMatrix(3 * i, 3, 3 * i, 3),
            };
            bool isSharp = refined.Spread < RefinedShare * grid.Spacing;
            bool isSame = refined.Position.DistanceTo(source.Position) < 2 * source.Spread + grid.Spacing;
            return isSharp && isSame ? refined : OnGrid(source);
        }

        return estimate with
        {
            Sources = [.. estimate.Sources.Select(Refined)],
        };
    }

    private Cloud CloudOf(PosteriorSource source)
    {
        double headError = problem.Head.PlaceError;
        if (source.OnGrid is not { } points)
            return Cloud.Gaussian(source.Position, source.Covariance, headError);
        double blur = Math.Sqrt(headError * headError + grid.Spacing * grid.Spacing / 12);
        return new([.. points.Select(point => point.Place)], [.. points.Select(point => point.Weight)], blur);
    }

    private Solution Describe(WhitenedWindow window, PosteriorEstimate estimate, double modelError)
    {
        var fit = new DipoleFit(window.Problem, window.ClearPatterns(window.ModelError), estimate.Positions);
        var headError = Dense.Identity(3) * Math.Pow(problem.Head.PlaceError, 2);
        PlacedDipole Placed(PosteriorSource source, int i)
        {
            var axes = source.Axes ?? SourceDescription.Axes(fit.Moments(i));
            return new PlacedDipole(source.Position, axes, source.Covariance + headError, source.Probability)
            {
                Posterior = CloudOf(source),
            };
        }

        var description = new SourceDescription(window.Problem, [.. estimate.Sources.Select(Placed)]);

        // Whoever asks for one dipole wants the single best, however many there are.
        if (estimate.IsAtCap && options.MaxDipoles > 1)
            problem.Doubt(PosteriorDoubts.OfCap(slots, options.MaxDipoles));
        foreach (string doubt in PosteriorDoubts.Of(window, description.Dipoles, modelError))
            problem.Doubt(doubt);
        return new Solution(description.Sources, description.Fitted, description.VarianceExplained)
        {
            Noise = window.Problem.Whitener.Origin,
        };
    }
}
