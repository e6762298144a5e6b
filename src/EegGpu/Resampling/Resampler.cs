using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling;

/// <summary>
/// The contract of every scheme: normalized weights in, an ancestor for each slot out, on the device and without
/// allocating. There are as many slots as weights, which is more than the population only where that varies.
/// </summary>
internal abstract class Resampler(Workspace workspace, ParticleWeights weights, int population)
{
    public Buffer<int> Ancestors { get; } = workspace.Allocate<int>(weights.Count);

    /// <summary>
    /// True if children are not all equal in weight. The scheme then overwrites the log-weights with the children's,
    /// scaled so that an equal share is 1.
    /// </summary>
    public virtual bool CarriesWeights => false;

    /// <summary>What the scheme remembers between runs, for a checkpoint.</summary>
    public virtual IEnumerable<(Buffer<int> Buffer, long Words)> State => [];

    protected Device Device { get; } = workspace.Device;

    protected ParticleWeights Weights { get; } = weights;

    protected int Population { get; } = population;

    public abstract void Run(RandomKey key);

    /// <summary>What the user should know about the runs so far. It may wait for the device.</summary>
    public virtual string? Warning() => null;

    /// <summary>Refuses the runs so far if a user's scheme broke the contract. It may wait for the device.</summary>
    public virtual void ThrowIfFaulty() { }

    protected void ListAncestors(Buffer<int> cumulativeOffspring)
    {
        var kernel = new ListAncestors(
            cumulativeOffspring,
            Parents: Weights.Count,
            Ancestors,
            Children: Weights.Count,
            Device.Span
        );
        Device.Launch(Layout.Pieces(Weights.Count, Device.Span), kernel);
    }
}
