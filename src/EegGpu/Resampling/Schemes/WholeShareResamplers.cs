using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>
/// Gives each particle the whole part of its expected offspring. The schemes differ in what the fractions get.
/// </summary>
internal abstract class WholeShareResampler(Workspace workspace, ParticleWeights weights, int population)
    : Resampler(workspace, weights, population)
{
    private readonly Buffer<ShareScale> scale = workspace.Allocate<ShareScale>(1);
    private readonly Buffer<long> noneKept = workspace.Allocate<long>(1);

    protected PrefixSum Kept { get; } = new(workspace, weights.Count);

    protected PrefixSum Fractions { get; } = new(workspace, weights.Count);

    protected Buffer<int> Offspring { get; } = workspace.Allocate<int>(weights.Count);

    public override void Run(RandomKey key)
    {
        Device.Launch(1, new FindShareScale(Weights.Integers, Population, noneKept, scale));
        Device.Launch(Kept.Tiles, new SplitShares(Weights.Integers.Values, scale, Kept.List, Fractions.List));
        bool drew = SettleFractions(key);
        Device.Launch(Kept.Tiles, new AddKept(Kept.List, DrawnMask: drew ? -1 : 0, Offspring));
        ListAncestors(Offspring);
    }

    /// <summary>
    /// Leaves <see cref="Kept"/> scanned, and returns whether <see cref="Offspring"/> counts further children.
    /// </summary>
    protected abstract bool SettleFractions(RandomKey key);
}

/// <summary>Residual resampling (Liu and Chen 1998): the children left over are drawn by the fractions.</summary>
internal sealed class ResidualResampler(Workspace workspace, ParticleWeights weights, int population)
    : WholeShareResampler(workspace, weights, population)
{
    private readonly MultinomialDraws draws = new(workspace, population);

    protected override bool SettleFractions(RandomKey key)
    {
        Kept.Scan();
        Fractions.Scan();
        draws.Run(Fractions.List, Kept.Total, key, Offspring);
        return true;
    }
}

/// <summary>Each fraction is the chance of one more child, independently, so the population varies.</summary>
internal sealed class BranchingResampler(Workspace workspace, ParticleWeights weights, int population)
    : WholeShareResampler(workspace, weights, population)
{
    public override bool CarriesWeights => true;

    /// <summary>
    /// By Hoeffding's bound, the population exceeds this with a chance under 1e-13 a step; the excess would be dropped.
    /// </summary>
    public static int Capacity(int population) => population + (int)(4 * Math.Sqrt(population)) + 16;

    protected override bool SettleFractions(RandomKey key)
    {
        Device.Launch(Kept.Tiles, new BranchOrDie(key, Fractions.List.Values, Offspring, Kept.List));
        Kept.Scan();
        Device.Launch(Weights.Count, new MarkVacancies(Kept.Total, Weights.Logs));
        return false;
    }
}

/// <summary>The children left over go to the largest fractions. Nothing is random, so it is biased.</summary>
internal sealed class MinimumVarianceResampler(Workspace workspace, ParticleWeights weights, int population)
    : WholeShareResampler(workspace, weights, population)
{
    private readonly PrefixSum ties = new(workspace, weights.Count);
    private readonly Buffer<int> threshold = workspace.Allocate<int>(1);
    private readonly Buffer<int> counts = workspace.Allocate<int>(
        Layout.PadToLanes(RunsOf(weights)) << ThresholdDigit.Bits
    );

    private static int RunsOf(ParticleWeights weights) => Layout.Pieces(weights.Count, ThresholdDigit.RunLength);

    protected override bool SettleFractions(RandomKey key)
    {
        Kept.Scan();

        for (int shift = ThresholdDigit.FirstShift; shift >= 0; shift -= ThresholdDigit.Bits)
        {
            var digit = new ThresholdDigit(threshold, shift, counts, RunsOf(Weights));
            Device.Launch(digit.Runs, new CountFractions(Fractions.List, digit));
            Device.Launch(1, new SettleDigit(digit, Kept.Total, Population));
        }

        Device.Launch(Kept.Tiles, new KeepLargest(Fractions.List.Values, threshold, Kept.List, ties.List));
        Kept.Scan();
        ties.Scan();
        Device.Launch(ties.Tiles, new BreakTies(ties.List, Kept.Total, Population, Offspring));
        return true;
    }
}
