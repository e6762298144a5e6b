using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling.Schemes;

/// <summary>Metropolis and Megopolis: a chain for each child, as long as the weights need and the cap allows.</summary>
internal sealed class ChainResampler(
    Workspace workspace,
    ParticleWeights weights,
    int population,
    int longest,
    bool shareOffsets
) : Resampler(workspace, weights, population)
{
    private readonly Workspace workspace = workspace;
    private readonly Buffer<int> lengths = workspace.Allocate<int>(2),
        offsets = workspace.Allocate<int>(longest);

    public override IEnumerable<(Buffer<int> Buffer, long Words)> State => [(lengths, 2)];

    public override void Run(RandomKey key)
    {
        Device.Launch(1, new FindChainLength(Weights.Integers, Weights.Count, longest, lengths));
        if (shareOffsets)
        {
            Device.Launch(Layout.Tiles(longest), new FillRandomWords(key.For(RandomUse.SharedOffsets), offsets));
            Device.Launch(
                Weights.Count,
                new WalkMegopolis(Weights.Integers.Values, Weights.Count, lengths, offsets, key, Ancestors)
            );
        }
        else
        {
            Device.Launch(
                Weights.Count,
                new WalkMetropolis(Weights.Integers.Values, Weights.Count, lengths, key, Ancestors)
            );
        }
    }

    public override string? Warning()
    {
        int needed = workspace.Download(lengths, 2)[1];
        string name = shareOffsets ? "megopolis" : "metropolis";
        return needed <= longest
            ? null
            : Invariant(
                $"{name} is biased here: its chains stop at {longest} steps, and the weights needed up to {needed:N0} to be within 1%. Raise the cap, as in {name}:{4 * longest}, or use systematic."
            );
    }
}

internal sealed class RejectionResampler(Workspace workspace, ParticleWeights weights, int population)
    : Resampler(workspace, weights, population)
{
    public override void Run(RandomKey key)
    {
        Device.Launch(Weights.Count, new TryRejection(Weights.Integers.Values, Weights.Count, key, Ancestors));
        Device.Launch(Layout.PadToLanes(Weights.Count), new FinishRejection(Weights.Integers, Ancestors));
    }
}
