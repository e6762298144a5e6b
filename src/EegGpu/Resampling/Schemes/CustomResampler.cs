using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Numerics;

namespace EegGpu.Resampling.Schemes;

/// <summary>Runs a user's scheme on the host, which on a GPU costs a round trip at each step.</summary>
internal sealed class CustomResampler(
    Workspace workspace,
    ParticleWeights weights,
    int population,
    string name,
    ChooseAncestors choose
) : Resampler(workspace, weights, population)
{
    private readonly int[] integers = new int[weights.Count];
    private readonly double[] shares = new double[weights.Count];

    public override void Run(RandomKey key) => Device.ForEachReplica(replica => Choose(key.In(replica)));

    private void Choose(RandomKey key)
    {
        Device.Download<int>(Weights.Integers.Values, integers);
        double total = integers.Sum(weight => (long)weight);
        for (int i = 0; i < shares.Length; i++)
            shares[i] = total > 0 ? integers[i] / total : 1.0 / shares.Length;

        // The integers are no longer needed, so their array takes the ancestors.
        var ancestors = integers.AsSpan();
        ancestors.Fill(-1);
        choose(shares, ancestors, new HostRandom(key));
        int child = ancestors.IndexOfAnyExceptInRange(0, ancestors.Length - 1);
        if (child >= 0)
            throw new InputException(
                $"The scheme '{name}' left child {child} with the ancestor {ancestors[child]}. "
                    + $"It must set every ancestor to an index from 0 to {ancestors.Length - 1}."
            );
        Device.Upload<int>(ancestors, Ancestors);
    }
}
