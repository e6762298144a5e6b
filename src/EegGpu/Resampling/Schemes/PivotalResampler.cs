using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>SSP resampling (Gerber, Chopin and Whiteley 2019), with the particles meeting in their order.</summary>
internal sealed class PivotalResampler(Workspace workspace, ParticleWeights weights, int population)
    : Resampler(workspace, weights, population)
{
    private readonly Buffer<ShareScale> scale = workspace.Allocate<ShareScale>(1);
    private readonly Buffer<long> noneKept = workspace.Allocate<long>(1);
    private readonly PrefixSum takesOver = new(workspace, weights.Count);
    private readonly Buffer<int> settled = workspace.Allocate<int>(weights.Count);
    private readonly Buffer<int> offspring = workspace.Allocate<int>(weights.Count);

    public override void Run(RandomKey key)
    {
        Device.Launch(1, new FindShareScale(Weights.Integers, Population, noneKept, scale));
        Device.Launch(
            takesOver.Tiles,
            new MeetFractions(Weights.Integers, scale, key, takesOver.List, settled, offspring)
        );
        takesOver.Scan();
        Device.Launch(takesOver.Tiles, new SettleCarriers(takesOver.List, settled, offspring));
        ListAncestors(offspring);
    }
}
