using System.Runtime.CompilerServices;

namespace EegGpu.Compute.Cpu;

/// <summary>
/// Threads that share out the chunks of one launch at a time. A filter step is a dozen launches of microseconds each,
/// so the thread pool's allocations and wake-ups would outweigh them: these workers spin briefly before they sleep.
/// </summary>
internal sealed unsafe class WorkerTeam(int threads) : IDisposable
{
    private readonly SemaphoreSlim wake = new(0);
    private Thread[]? workers;
    private volatile bool closed;

    // The present launch.
    private delegate* <void*, int, int, void> body;
    private void* argument;
    private int items;
    private int chunk;

    // Counts that the threads share: of chunks, and of workers that wait to be woken.
    private int unclaimed;
    private int unfinished;
    private int sleepers;

    /// <summary>Calls the body on consecutive ranges of the items, and returns when all are done.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(delegate* <void*, int, int, void> body, void* argument, int items, int chunk)
    {
        ObjectDisposedException.ThrowIf(closed, this);
        int chunks = Layout.Pieces(items, chunk);
        if (threads == 1 || chunks <= 1)
        {
            for (int start = 0; start < items; start += chunk)
                body(argument, start, Math.Min(start + chunk, items));
            return;
        }

        workers ??= StartWorkers();
        this.body = body;
        this.argument = argument;
        this.items = items;
        this.chunk = chunk;
        unfinished = chunks;
        Interlocked.Exchange(ref unclaimed, chunks);
        if (Volatile.Read(ref sleepers) > 0)
            wake.Release(Interlocked.Exchange(ref sleepers, 0));

        Work();
        var spinner = default(SpinWait);
        while (Volatile.Read(ref unfinished) > 0)
            spinner.SpinOnce(sleep1Threshold: -1);
    }

    public void Dispose()
    {
        if (closed)
            return;
        closed = true;
        wake.Release(threads);
        foreach (var worker in workers ?? [])
            worker.Join();
        wake.Dispose();
    }

    private Thread[] StartWorkers()
    {
        var started = new Thread[threads - 1];
        for (int i = 0; i < started.Length; i++)
        {
            started[i] = new Thread(Serve) { IsBackground = true, Name = "EegGpu worker" };
            started[i].Start();
        }

        return started;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Work()
    {
        while (true)
        {
            int left = Volatile.Read(ref unclaimed);
            if (left <= 0)
                return;

            // Large runs first keep each core's memory streams long; small ones last keep the finish even.
            int taken = Math.Max(1, left / (2 * threads));
            if (Interlocked.CompareExchange(ref unclaimed, left - taken, left) != left)
                continue;

            // A successful claim holds the launch open, so the job's fields are read only after it.
            int firstChunk = Layout.Pieces(items, chunk) - left;
            for (int i = 0; i < taken; i++)
            {
                int start = (firstChunk + i) * chunk;
                body(argument, start, Math.Min(start + chunk, items));
            }

            Interlocked.Add(ref unfinished, -taken);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Serve()
    {
        const int SpinsBeforeSleep = 400;
        while (!closed)
        {
            Work();
            var spinner = default(SpinWait);
            while (Volatile.Read(ref unclaimed) == 0 && spinner.Count < SpinsBeforeSleep)
                spinner.SpinOnce(sleep1Threshold: -1);
            if (spinner.Count < SpinsBeforeSleep)
                continue;

            // A launch that slips in here is finished by the others, and the next one wakes this worker.
            Interlocked.Increment(ref sleepers);
            wake.Wait();
        }
    }
}
