namespace EegGpu.Resampling;

/// <summary>
/// A resampling scheme of your own that runs on the device, one child a thread. Write it as a public struct, with
/// plain arithmetic in <c>int</c> and <c>float</c>: a GPU has no classes, arrays or exceptions.
/// </summary>
public interface IResamplingKernel
{
    /// <summary>Chooses one child's parent, from 0 up to the count. The children get equal weights.</summary>
    int Ancestor<TWeights>(TWeights weights, int child)
        where TWeights : struct, IKernelWeights;
}

/// <summary>
/// What an <see cref="IResamplingKernel"/> can ask. An index out of range is taken as the nearest end.
/// </summary>
public interface IKernelWeights
{
    /// <summary>The number of particles, and of children.</summary>
    int Count { get; }

    /// <summary>A particle's weight over the largest.</summary>
    float Relative(int particle);

    /// <summary>A particle's expected number of children: the count times its share of the total weight.</summary>
    float Expected(int particle);

    /// <summary>
    /// Lays the weights end to end, cuts that length into as many equal strata as there are children, and finds the
    /// particle under a point.
    /// </summary>
    /// <param name="stratum">From 0 up to the count.</param>
    /// <param name="offset">Within the stratum, from 0 up to 1.</param>
    int Find(int stratum, float offset);

    /// <summary>
    /// A uniform draw strictly between 0 and 1. Within a resampling it depends on its two arguments alone, so children
    /// share a draw by naming the same stream.
    /// </summary>
    float Uniform(int stream, int draw);
}
