using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>Systematic, stratified and multinomial resampling: every child is drawn.</summary>
internal sealed class DrawingResampler(Workspace workspace, ParticleWeights weights, int population, SortedDraws draws)
    : Resampler(workspace, weights, population)
{
    private readonly Buffer<int> offspring = workspace.Allocate<int>(weights.Count);
    private readonly Buffer<long> noneKept = workspace.Allocate<long>(1);

    public override void Run(RandomKey key)
    {
        draws.Run(Weights.Integers, noneKept, key, offspring);
        ListAncestors(offspring);
    }
}

/// <summary>
/// Moderate weights are left alone, and the very light and very heavy are resampled together, by strata: partial
/// resampling (Bolić, Djurić and Hong 2004).
/// </summary>
internal sealed class PartialResampler(
    Workspace workspace,
    ParticleWeights weights,
    int population,
    double low,
    double high
) : Resampler(workspace, weights, population)
{
    private readonly PrefixSum kept = new(workspace, weights.Count);
    private readonly PrefixSum pool = new(workspace, weights.Count);
    private readonly StratifiedDraws draws = new(workspace, population, shareOffset: false);
    private readonly Buffer<int> offspring = workspace.Allocate<int>(weights.Count);

    public override bool CarriesWeights => true;

    public override void Run(RandomKey key)
    {
        // At least 1, so that a particle of no weight is never kept.
        int lowWeight = (int)Math.Max(1, low * FixedPoint.One);
        int highWeight = (int)(high * FixedPoint.One);
        var split = new SplitModerate(Weights.Integers.Values, lowWeight, highWeight, kept.List, pool.List);
        Device.Launch(kept.Tiles, split);
        kept.Scan();
        pool.Scan();
        draws.Run(pool.List, kept.Total, key, offspring);
        Device.Launch(kept.Tiles, new AddKept(kept.List, DrawnMask: -1, offspring));
        ListAncestors(offspring);
        Device.Launch(
            Weights.Count,
            new CarryModerate(Ancestors, Weights.Integers, kept.List, pool.List, Population, Weights.Logs)
        );
    }
}
