using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>Systematic, stratified and multinomial resampling: every child is drawn.</summary>
internal sealed class DrawingResampler(Workspace workspace, ParticleWeights weights, int population, SortedDraws draws)
    : Resampler(workspace, weights, population)
{
    private readonly Buffer<int> offspring = workspace.Allocate<int>(weights.Count);
    private readonly Buffer<long> none = workspace.Allocate<long>(1);

    public override void Run(RandomKey key)
    {
        draws.Run(Weights.Integers, none, key, offspring);
        ListAncestors(offspring);
    }
}

/// <summary>Moderate weights are left alone, and the very light and very heavy are resampled together, by strata.</summary>
internal sealed class PartialResampler(
    Workspace workspace,
    ParticleWeights weights,
    int population,
    double low,
    double high
) : Resampler(workspace, weights, population)
{
    private readonly PrefixSum kept = new(workspace, weights.Count),
        pool = new(workspace, weights.Count);
    private readonly StratifiedDraws draws = new(workspace, population, shareOffset: false);
    private readonly Buffer<int> offspring = workspace.Allocate<int>(weights.Count);

    public override bool CarriesWeights => true;

    public override void Run(RandomKey key)
    {
        Device.Launch(
            kept.Tiles,
            new SplitModerate(
                Weights.Integers.Values,
                (int)Math.Max(1, low * FixedPoint.One),
                (int)(high * FixedPoint.One),
                kept.List,
                pool.List
            )
        );
        kept.Scan();
        pool.Scan();
        draws.Run(pool.List, kept.Total, key, offspring);
        Device.Launch(kept.Tiles, new AddKept(kept.List, -1, offspring));
        ListAncestors(offspring);
        Device.Launch(
            Weights.Count,
            new CarryModerate(Ancestors, Weights.Integers, kept.List, pool.List, Population, Weights.Logs)
        );
    }
}
