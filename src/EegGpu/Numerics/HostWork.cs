using System.Runtime.ExceptionServices;

namespace EegGpu.Numerics;

/// <summary>Float64 work that is split among the host's cores. Items are independent, so the result does not depend on how many there are.</summary>
internal static class HostWork
{
    /// <summary>The command line's --threads.</summary>
    public static int Threads { get; set; } = Environment.ProcessorCount;

    public static void For(int count, Action<int> work) => For(count, () => 0, (index, _) => work(index));

    /// <summary>Each thread gets scratch space of its own.</summary>
    public static void For<TScratch>(int count, Func<TScratch> scratch, Action<int, TScratch> work)
    {
        try
        {
            Parallel.For(
                0,
                count,
                new ParallelOptions { MaxDegreeOfParallelism = Threads },
                scratch,
                (index, _, own) =>
                {
                    work(index, own);
                    return own;
                },
                _ => { }
            );
        }
        catch (AggregateException failures)
        {
            ExceptionDispatchInfo.Throw(failures.InnerExceptions[0]);
        }
    }
}
