using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Particles;
using EegGpu.Resampling;

namespace EegGpu.Localization.Filter;

/// <summary>
/// Keeps the particles that will be needed soon. A source grows slowly, so the particles that gain its dipole in good
/// time are at first worse than those that do not, and resampling would lose them. So it favours those with a dipole
/// where the coming samples point, and their children's weights make up for that: the auxiliary particle filter of Pitt
/// and Shephard (1999).
/// </summary>
internal sealed class LookAhead(Workspace workspace, ParticleWeights weights, int points)
{
    private readonly Device device = workspace.Device;
    private readonly Buffer<float> favours = workspace.Allocate<float>(weights.Count);

    /// <summary>The log-weights with which the next step starts.</summary>
    public Buffer<float> Carried { get; } = workspace.Allocate<float>(weights.Count);

    private NormalizedWeights Normalized => new(weights.Largest, weights.Integers);

    /// <summary>Replaces the posterior's weights by those that are to be resampled.</summary>
    public void Favour(Population particles, BirthGuide guide)
    {
        device.Launch(
            weights.Count,
            new AddFavours(particles, guide.Scores, points, Normalized, favours, weights.Logs)
        );
        weights.Normalize();
    }

    public void Repay(Buffer<int> ancestors, bool childrenHaveWeights) =>
        device.Launch(
            weights.Count,
            new RepayFavours(ancestors, favours, Normalized, weights.Logs, childrenHaveWeights ? 1 : 0, Carried)
        );

    public void StartStep() => device.Launch(weights.Count, new CopyFloats(Carried, weights.Logs));
}
