using EegGpu.Compute;
using EegGpu.Localization.Sources;
using EegGpu.Localization.Window;

namespace EegGpu.Localization.Sampler;

/// <summary>A window's noise, and the head's error as a small pilot population finds it.</summary>
/// <param name="Problem">The data and the head.</param>
/// <param name="Components">The window, with its noise.</param>
/// <param name="GridError">What a fixed dipole loses by lying on the grid.</param>
/// <param name="InferredError">The share of the signal's energy that the best dipoles leave.</param>
/// <param name="Exact">The posterior, if the data is more exact than the grid, so that the pilot has it.</param>
/// <param name="PilotParticles">The pilot's size.</param>
internal sealed record WindowModel(
    InverseProblem Problem,
    WindowComponents Components,
    double GridError,
    double InferredError,
    PosteriorEstimate? Exact,
    int PilotParticles
)
{
    // The pilot only has to find a good fit. It has a seed of its own, so that every seed samples the same posterior.
    private const int MostPilotParticles = 48;
    private const int PilotSeed = 0;

    // A track steps to and fro about its place, so it meets the mean of the grid's error and not the worst.
    private const double TracksShare = 0.25;

    public static WindowModel Learn(
        Device device,
        InverseProblem problem,
        SamplerGrid grid,
        LocalizationOptions options
    )
    {
        var components = WindowComponents.Of(problem);
        double gridError = ModelError.OfGrid(grid.Spacing);
        int particles = Math.Min(options.SamplerPopulation, MostPilotParticles);
        var rough = new WhitenedWindow(problem, components, gridError);
        int slots = DipoleFit.MostDipoles(problem.Whitener.Rank, options.MaxDipoles);
        var (error, exact) = RunPilot(device, rough, grid, slots, particles);
        return new(problem, components, gridError, error, exact, particles);
    }

    public WhitenedWindow ForSources() => new(Problem, Components, Math.Max(InferredError, GridError));

    public WhitenedWindow ForTracks() => new(Problem, Components, Math.Max(InferredError, TracksShare * GridError));

    private static (double Error, PosteriorEstimate? Exact) RunPilot(
        Device device,
        WhitenedWindow window,
        SamplerGrid grid,
        int slots,
        int particles
    )
    {
        if (window.ClearCount == 0)
            return (ModelError.Usual, null);

        using var workspace = new Workspace(device);
        var setup = new SamplerSetup(workspace, grid, window, slots);
        var steady = new LocalizationOptions { Seed = PilotSeed };
        var pilot = new PopulationRuns(device, setup, window, steady, SamplerWatch.None);
        Point3[] found = new PosteriorSummary(pilot.Next(particles), grid.Points, slots).Estimate().Positions;

        // Each clear time course takes one dipole, and a synchronous pair one more. Any others would hide the error.
        var fit = new DipoleFit(window.Problem, window.ClearPatterns(window.ModelError), found);
        while (fit.Positions.Length > window.ClearCount + 1)
            fit = fit.WithoutWeakest();
        Point3[] best = fit.Optimize().Positions;

        double error = ModelError.Infer(window, best);
        if (!ModelError.CanShow(window, window.ModelError))
            return (error, null);

        var offGrid = new OffGridPosterior(device, setup, window, best);
        bool isExact = offGrid.Error < Math.Min(window.ModelError, ModelError.LeastOfRealHead);
        return isExact ? (offGrid.Error, offGrid.Estimate()) : (error, null);
    }
}
