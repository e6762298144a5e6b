using EegGpu.Compute;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling;

/// <summary>The outcome of one resampling.</summary>
public sealed class Children
{
    internal Children(int[] ancestors, double[] weights)
    {
        Ancestors = ancestors;
        Weights = weights;
    }

    /// <summary>Each child's parent. Only branching changes their number.</summary>
    public IReadOnlyList<int> Ancestors { get; }

    /// <summary>
    /// Each child's weight, where 1 is an equal share of the parents' total. Only partial-stratified gives other
    /// values.
    /// </summary>
    public IReadOnlyList<double> Weights { get; }

    internal static Children Download(
        Workspace workspace,
        Buffer<int> ancestors,
        ParticleWeights weights,
        bool carriesWeights
    )
    {
        float[] carried = carriesWeights ? workspace.Download(weights.Logs, weights.Count) : new float[weights.Count];

        // The slots that a varying population leaves vacant come last.
        int count = carried.AsSpan().LastIndexOfAnyExcept(LogWeight.Dead) + 1;
        var shares = new double[count];
        for (int i = 0; i < shares.Length; i++)
            shares[i] = carried[i] == 0 ? 1 : Math.Exp(carried[i]);
        return new Children(workspace.Download(ancestors, count), shares);
    }
}
