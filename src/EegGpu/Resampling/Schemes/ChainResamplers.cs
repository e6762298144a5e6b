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
    // The length to run now, and then the longest that was ever needed.
    private const int LengthWords = 2;

    private readonly Workspace workspace = workspace;
    private readonly Buffer<int> lengths = workspace.Allocate<int>(LengthWords);
    private readonly Buffer<int> offsets = workspace.Allocate<int>(longest);

    public override IEnumerable<(Buffer<int> Buffer, long Words)> State => [(lengths, LengthWords)];

    public override void Run(RandomKey key)
    {
        Device.Launch(1, new FindChainLength(Weights.Integers, Weights.Count, longest, lengths));
        Buffer<int> integers = Weights.Integers.Values;
        if (shareOffsets)
        {
            Device.Launch(Layout.Tiles(longest), new FillRandomWords(key.For(RandomUse.SharedOffsets), offsets));
            Device.Launch(Weights.Count, new WalkMegopolis(integers, Weights.Count, lengths, offsets, key, Ancestors));
        }
        else
        {
            Device.Launch(Weights.Count, new WalkMetropolis(integers, Weights.Count, lengths, key, Ancestors));
        }
    }

    public override string? Warning()
    {
        int needed = workspace.Download(lengths, LengthWords)[1];
        if (needed <= longest)
            return null;
        string name = shareOffsets ? "megopolis" : "metropolis";
        return Invariant($"{name} is biased here: its chains stop at {longest} steps, ")
            + Invariant($"and the weights needed up to {needed:N0} to be within 1%. ")
            + Invariant($"Raise the cap, as in {name}:{4 * longest}, or use systematic.");
    }
}

/// <summary>
/// Rejection resampling (Murray, Lee and Jacob 2016), with a bound on the tries. With one try it is killing: a particle
/// stays with the chance of its weight over the largest, and else is replaced by a multinomial draw.
/// </summary>
internal sealed class RejectionResampler(Workspace workspace, ParticleWeights weights, int population, int tries)
    : Resampler(workspace, weights, population)
{
    public override void Run(RandomKey key)
    {
        Device.Launch(Weights.Count, new TryRejection(Weights.Integers.Values, Weights.Count, tries, key, Ancestors));
        Device.Launch(Layout.PadToLanes(Weights.Count), new FinishRejection(Weights.Integers, Ancestors));
    }
}
