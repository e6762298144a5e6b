using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Resampling;

namespace EegGpu.Localization.Filter;

/// <summary>Points births at what a typical particle of the last step leaves unexplained: in the new sample, or
/// with whatever moments in the coming ones.</summary>
internal sealed class BirthplaceGuide(Workspace workspace, DipoleModel model, bool looksAhead)
{
    // A step draws this many places by their scores, and guided births choose among those.
    private const int TableSize = 2048;

    private readonly GainTable gains = model.Gains;
    private readonly Buffer<float> fields = workspace.Allocate<float>(
        3 * model.Dynamics.MostDipoles * model.Gains.Stride
    );
    private readonly Buffer<float> residual = workspace.Allocate<float>(model.Gains.Stride);
    private readonly Buffer<int> table = workspace.Allocate<int>(TableSize);
    private readonly ParticleWeights scores = new(workspace, model.Gains.Points);

    public bool LooksAhead => looksAhead;

    public BirthGuide Update(Population particles, Buffer<int> typical, Observation sample, RandomKey key)
    {
        var device = workspace.Device;
        if (looksAhead)
            device.Launch(1, new ProjectOutParticle(particles, typical, gains, sample.Ahead, fields, residual));
        else
            device.Launch(gains.Stride, new SubtractParticle(particles, typical, gains, sample.MinusValues, residual));
        device.Launch(gains.Points, new ScoreBirthplaces(gains, residual, scores.Logs));
        scores.Normalize();
        device.Launch(TableSize, new DrawFew(scores.Integers, key.For(RandomUse.BirthPlaces), TableSize, table));
        return new BirthGuide(scores.Integers, table, TableSize);
    }
}
