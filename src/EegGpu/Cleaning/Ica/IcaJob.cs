using EegGpu.Compute;

namespace EegGpu.Cleaning.Ica;

/// <summary>How one decomposition is run.</summary>
/// <param name="Device">Makes the sums over time.</param>
/// <param name="Seed">Of the first guess.</param>
/// <param name="MostComponents">Null for as many as the data allows.</param>
/// <param name="Progress">Is told of each iteration.</param>
/// <param name="Cancellation">Stops it.</param>
internal sealed record IcaJob(
    Device Device,
    long Seed,
    int? MostComponents = null,
    IProgress<WorkProgress>? Progress = null,
    CancellationToken Cancellation = default
);
