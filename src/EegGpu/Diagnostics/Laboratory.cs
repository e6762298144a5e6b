using EegGpu.Compute;
using EegGpu.Diagnostics.Exact;
using EegGpu.Recordings;
using EegGpu.Resampling.Studies;

namespace EegGpu.Diagnostics;

/// <summary>Compares resampling schemes, built in or your own.</summary>
public static class Laboratory
{
    /// <summary>Measures each scheme's time, bias and variance on weights alone.</summary>
    /// <exception cref="InputException">The options cannot be used.</exception>
    public static ResamplingStudy CompareOnWeights(
        WeightStudyOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        return new WeightStudy(options, device, progress, cancellation).Run();
    }

    /// <summary>
    /// Measures each scheme's bias and variance of the evidence and of the mean, in a filter whose exact answer
    /// Kalman's filter gives.
    /// </summary>
    /// <exception cref="InputException">The options cannot be used.</exception>
    public static ResamplingStudy CompareOnExactModel(
        ExactStudyOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        return new ExactStudy(options, device, progress, cancellation).Run();
    }

    /// <summary>Runs the dipole filter with each scheme, and scores its own estimate.</summary>
    /// <param name="recording">Null simulates Veeramalla's four dipoles, with new noise for each repeat.</param>
    /// <param name="options">What to compare.</param>
    /// <param name="device">Where to run.</param>
    /// <param name="progress">Told how far the work has come.</param>
    /// <param name="cancellation">Stops it.</param>
    /// <exception cref="InputException">The recording or the options cannot be used.</exception>
    public static ResamplingStudy CompareInFilter(
        Recording? recording,
        FilterStudyOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        options.Validate();
        return new FilterStudy(recording, options, device, progress, cancellation).Run();
    }
}
