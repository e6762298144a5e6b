using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Localization.Places;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// Finds a window's sources, and keeps a poor fit from placing one below the cerebrum. The deeper a dipole, the
/// broader its field, so widespread activity draws one to the bottom of the sphere.
/// </summary>
internal sealed class WithinCerebrum(Device device, Annotation annotation, LocalizationOptions options)
{
    // Metres. The sphere's MNI coordinates may be this far off.
    private const double Slack = 0.01;

    /// <param name="model">The data and the head.</param>
    /// <param name="grid">All the head's points.</param>
    /// <param name="watch">For the first search.</param>
    /// <param name="secondWatch">For any second one, which a resumed run makes anew.</param>
    public Solution Solve(WindowModel model, SamplerGrid grid, SamplerWatch watch, SamplerWatch secondWatch)
    {
        var problem = model.Problem;
        int earlierDoubts = problem.Doubts.Count;
        var solution = new WindowPosterior(device, problem, grid, options, watch).Solve(model);
        double[] depths = [.. solution.Sources.Select(source => annotation.DepthBelowCerebrum(source.Position))];
        int below = Array.FindIndex(depths, depth => depth > Slack);
        if (below < 0 || problem.Head is not ThreeShellModel sphere)
            return solution;

        // Where dipoles fit well, the data says that something is there.
        if (model.InferredError <= PosteriorDoubts.MostModelError)
        {
            problem.Warnings.Add(
                Invariant($"Source {below + 1} lies about {depths[below] * 1e3:0} mm below the cerebrum. ")
                    + "Unless you expect the brainstem or the cerebellum, suspect the eyes, a muscle or the reference."
            );
            return solution;
        }

        problem.WithdrawDoubts(earlierDoubts);
        problem.Doubt(
            "A first fit put a source below the cerebrum, as a very broad field or an artefact does, so the sources "
                + "were sought again within it. A deep one is then no proof of deep activity."
        );
        var confined = problem.With(sphere.Within(point => annotation.DepthBelowCerebrum(point) <= 0));
        using var workspace = new Workspace(device);
        var brain = new SamplerGrid(workspace, new SourceGrid(confined.Head.Points));
        var posterior = new WindowPosterior(device, confined, brain, options, secondWatch);
        var second = posterior.Solve(model with { Problem = confined });
        return second with { Head = $"{confined.Head.Description} in the cerebrum" };
    }
}
