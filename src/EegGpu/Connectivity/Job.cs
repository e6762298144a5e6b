using EegGpu.Compute;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>What every step of one analysis works with.</summary>
internal sealed record Job(
    ConnectivityOptions Options,
    Device Device,
    List<string> Warnings,
    IProgress<WorkProgress>? Progress,
    CancellationToken Cancellation
)
{
    public HostThreads Threads => Device.Threads;

    public bool Wants(params Measure[] measures) => Options.Wanted.Intersect(measures).Any();

    /// <summary>Once, however many measures it concerns.</summary>
    public void Warn(string warning)
    {
        if (!Warnings.Contains(warning))
            Warnings.Add(warning);
    }

    /// <summary>Also stops the work if it has been cancelled.</summary>
    public void Report(string stage, long done, long total)
    {
        Cancellation.ThrowIfCancellationRequested();
        Progress?.Report(new WorkProgress(stage, done, total));
    }
}
