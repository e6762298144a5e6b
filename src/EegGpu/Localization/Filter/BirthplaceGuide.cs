using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Resampling;

namespace EegGpu.Localization.Filter;

/// <summary>Points births at what a typical particle of the last step leaves unexplained in the new sample.</summary>
internal sealed class BirthplaceGuide(Workspace workspace, GainTable gains)
{
    // A step draws this many places by their scores, and guided births choose among those.
    private const int TableSize = 2048;

    private readonly Buffer<float> residual = workspace.Allocate<float>(gains.Stride);
    private readonly Buffer<int> table = workspace.Allocate<int>(TableSize);
    private readonly ParticleWeights scores = new(workspace, gains.Points);

    public BirthGuide Update(Population particles, Buffer<int> typical, Buffer<float> sample, RandomKey key)
    {
        var device = workspace.Device;
        device.Launch(gains.Stride, new SubtractParticle(particles, typical, gains, sample, residual));
        device.Launch(gains.Points, new ScoreBirthplaces(gains, residual, scores.Logs));
        scores.Normalize();
        device.Launch(TableSize, new DrawFew(scores.Integers, key.For(RandomUse.BirthPlaces), TableSize, table));
        return new BirthGuide(scores.Integers, table, TableSize);
    }
}
