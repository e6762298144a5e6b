using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling;

/// <summary>
/// A population's weights on a device: logarithms, and from them the integers that every scheme resamples.
/// </summary>
internal sealed class ParticleWeights(Workspace workspace, int count)
{
    private readonly Reduction reduction = new(workspace, count);
    private readonly PrefixSum integers = new(workspace, count);

    public int Count => count;

    public Buffer<float> Logs { get; } = workspace.Allocate<float>(count);

    /// <summary>Holds the largest log-weight.</summary>
    public Buffer<float> Largest { get; } = workspace.Allocate<float>(1);

    public Cumulative Integers => integers.List;

    public void Normalize()
    {
        reduction.Max(Logs, count, Largest);
        workspace.Device.Launch(integers.Tiles, new QuantizeWeights(Logs, count, Largest, Integers));
        integers.Scan();
    }
}
