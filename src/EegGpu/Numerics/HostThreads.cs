using System.Runtime.ExceptionServices;

namespace EegGpu.Numerics;

/// <summary>
/// The host's share of a device's work: float64 loops over independent items, so that the result does not depend on
/// how many threads there are.
/// </summary>
internal sealed record HostThreads(int Count)
{
    public static HostThreads One { get; } = new(1);

    public static HostThreads All { get; } = new(Environment.ProcessorCount);

    public void For(int items, Action<int> work) => For(items, () => 0, (item, _) => work(item));

    /// <summary>Each thread gets scratch space of its own.</summary>
    public void For<TScratch>(int items, Func<TScratch> newScratch, Action<int, TScratch> work)
    {
        if (Count == 1)
        {
            var only = newScratch();
            for (int item = 0; item < items; item++)
                work(item, only);
            return;
        }

        try
        {
            Parallel.For(0, items, new ParallelOptions { MaxDegreeOfParallelism = Count }, newScratch, Body, _ => { });
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }

        TScratch Body(int item, ParallelLoopState state, TScratch scratch)
        {
            work(item, scratch);
            return scratch;
        }
    }
}
