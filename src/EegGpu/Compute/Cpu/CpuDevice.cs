using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using EegGpu.Kernels.Lanes;

namespace EegGpu.Compute.Cpu;

/// <summary>Runs kernels on the widest vector lanes that the processor has, on all cores.</summary>
internal sealed unsafe class CpuDevice(int? threads) : Device(Describe(threads))
{
    // Long enough to hide the cost of claiming a chunk, short enough for its data to stay in a core's own cache.
    private const int ChunkNanoseconds = 15_000;

    // Enough to hide the cost of a launch, and few enough for their scratch memory to stay in a core's own cache.
    private const int ItemsPerThread = 1024;

    private readonly WorkerTeam team = new(threads ?? Environment.ProcessorCount);
    private readonly HostHeap heap = new();

    /// <summary>Told how many lanes each launch has, and the nanoseconds that it would take on one core.</summary>
    public Action<long, long>? BeforeLaunch { get; set; }

    internal override int Span => 8192;

    internal override int Breadth => ItemsPerThread * (threads ?? Environment.ProcessorCount);

    // The launches must stay in one order while they are being watched.
    internal override int Branches => BeforeLaunch is null ? Threads.Count : 1;

    // Avx512F, and not Vector512.IsHardwareAccelerated: dense kernels gain even where the processor slows its clock for
    // them.
    private static bool IsWide => Avx512F.IsSupported;

    public static DeviceInfo Describe(int? threads)
    {
        int count = threads ?? Environment.ProcessorCount;
        string noun = count == 1 ? "thread" : "threads";
        return new DeviceInfo("cpu", $"{count} {noun}, {NameOfLanes()}", HostHeap.Capacity);
    }

    internal override long Allocate(long bytes) => heap.Allocate(bytes) - Host.Origin;

    internal override void Free(long offset) => heap.Free(offset + Host.Origin);

    internal override void Upload<T>(ReadOnlySpan<T> source, Buffer<T> target) =>
        source.CopyTo(new Span<T>(Host.At(target, 0), source.Length));

    internal override void Download<T>(Buffer<T> source, Span<T> target) =>
        new Span<T>(Host.At(source, 0), target.Length).CopyTo(target);

    internal override void Launch<TKernel>(int items, in TKernel kernel)
    {
        Announce(items, kernel);
        fixed (TKernel* argument = &kernel)
            team.Run(&RunOne<TKernel>, argument, items, Chunk(kernel.Cost, TKernel.ItemPerLane));
    }

    // Both kernels take a chunk in turn, so the second finds the first's output still in cache.
    internal override void Launch<TFirst, TSecond>(int items, in TFirst first, in TSecond second)
    {
        Announce(items, first);
        Announce(items, second);
        var pair = (first, second);
        int chunk = Chunk(first.Cost + second.Cost, TFirst.ItemPerLane || TSecond.ItemPerLane);
        team.Run(&RunBoth<TFirst, TSecond>, &pair, items, chunk);
    }

    internal override void LaunchSweeps<TKernel>(int items, int sweeps, int reach, in TKernel even, in TKernel odd)
    {
        var bands = new SweepBands(Padded<TKernel>(items), Layout.PadToLanes(reach), Threads.Count);
        for (int done = 0; done < sweeps; done += bands.Depth)
        {
            int depth = Math.Min(bands.Depth, sweeps - done);
            BeforeLaunch?.Invoke(items, (long)items * depth * even.Cost);
            var round = new SweepRound<TKernel>(
                done % 2 == 0 ? even : odd,
                done % 2 == 0 ? odd : even,
                bands,
                depth,
                AtSeams: false
            );
            team.Run(&RunSweeps<TKernel>, &round, bands.Count, 1);
            round = round with { AtSeams = true };
            team.Run(&RunSweeps<TKernel>, &round, bands.Count - 1, 1);
        }
    }

    internal override Device Branch() => new CpuDevice(1).WithThreads(1);

    private protected override void Close()
    {
        team.Dispose();
        heap.Dispose();
    }

    // A card has larger batches than ours of most kernels that take an item at a time, so those are never too few.
    private void Announce<TKernel>(int items, in TKernel kernel)
        where TKernel : unmanaged, IKernel =>
        BeforeLaunch?.Invoke(
            TKernel.ItemPerLane || TKernel.HasFewItems ? items : long.MaxValue,
            (long)items * kernel.Cost
        );

    private static string NameOfLanes()
    {
        if (IsWide)
            return "AVX-512";
        if (Vector<float>.Count == 8)
            return "AVX2";
        return X86Base.IsSupported ? "SSE" : "NEON";
    }

    private static int Chunk(int cost, bool itemPerLane)
    {
        int items = Math.Max(1, ChunkNanoseconds / Math.Max(1, cost));
        return itemPerLane ? Layout.PadToLanes(items) : items;
    }

    private static void RunBoth<TFirst, TSecond>(void* argument, int start, int end)
        where TFirst : unmanaged, IKernel
        where TSecond : unmanaged, IKernel
    {
        var pair = ((TFirst First, TSecond Second)*)argument;
        RunOne<TFirst>(&pair->First, start, end);
        RunOne<TSecond>(&pair->Second, start, end);
    }

    private static void RunSweeps<TKernel>(void* argument, int start, int end)
        where TKernel : unmanaged, IKernel
    {
        var (first, second, bands, depth, atSeams) = *(SweepRound<TKernel>*)argument;
        for (int band = start; band < end; band++)
        {
            for (int sweep = 0; sweep < depth; sweep++)
            {
                var (from, to) = atSeams ? bands.Seam(band, sweep) : bands.Inside(band, sweep);
                RunOne<TKernel>(sweep % 2 == 0 ? &first : &second, from, to);
            }
        }
    }

    private static void RunOne<TKernel>(void* argument, int start, int end)
        where TKernel : unmanaged, IKernel
    {
        if (IsWide)
            Loop<TKernel, Avx512Floats, Avx512Ints, Avx512Memory>((TKernel*)argument, start, Padded<TKernel>(end));
        else
            Loop<TKernel, VectorFloats, VectorInts, VectorMemory>((TKernel*)argument, start, Padded<TKernel>(end));
    }

    // Compiled fully at first use: unoptimized lane code is a hundred times slower.
    [MethodImpl(MethodImplOptions.AggressiveOptimization | MethodImplOptions.NoInlining)]
    [SkipLocalsInit]
    private static void Loop<TKernel, TFloat, TInt, TMemory>(TKernel* argument, int start, int end)
        where TKernel : unmanaged, IKernel
        where TFloat : struct, IFloats<TFloat, TInt>
        where TInt : struct, IInts<TInt>
        where TMemory : struct, IMemory<TFloat, TInt>
    {
        // A private copy cannot alias the kernel's stores, so its fields can live in registers.
        TKernel kernel = *argument;
        for (int item = start; item < end; item += TKernel.ItemPerLane ? TFloat.Count : 1)
            kernel.Run<TFloat, TInt, TMemory>(default, item);
    }

    private readonly record struct SweepRound<TKernel>(
        TKernel First,
        TKernel Second,
        SweepBands Bands,
        int Depth,
        bool AtSeams
    )
        where TKernel : unmanaged, IKernel;
}
