using System.Reflection;
using EegGpu.Numerics;
using ILGPU;
using ILGPU.Runtime;

namespace EegGpu.Compute.Gpu;

/// <summary>A compiled kernel, and the threads that it takes for each item.</summary>
internal sealed record GpuKernel<TKernel>(
    Action<AcceleratorStream, Index1D, ArrayView<byte>, TKernel, int> Launch,
    int ThreadsPerItem
)
    where TKernel : unmanaged, IKernel;

/// <summary>An open accelerator with the kernels that it has compiled, which all its devices share.</summary>
internal sealed class GpuRuntime(Accelerator accelerator)
{
    // Small groups spread a small launch over more multiprocessors, and leave each thread all the registers it wants.
    private const int GroupSize = 64;

    private readonly Dictionary<Type, object> kernels = [];

    public Accelerator Accelerator => accelerator;

    /// <summary>After a failure the driver refuses every call, so the card has to be opened anew.</summary>
    public bool HasFailed { get; set; }

    /// <summary>ILGPU has no disk cache, so a kernel is compiled only when a run reaches it.</summary>
    public GpuKernel<TKernel> Kernel<TKernel>()
        where TKernel : unmanaged, IKernel
    {
        lock (kernels)
        {
            if (!kernels.TryGetValue(typeof(TKernel), out object? kernel))
                kernels[typeof(TKernel)] = kernel = Compile<TKernel>();
            return (GpuKernel<TKernel>)kernel;
        }
    }

    private GpuKernel<TKernel> Compile<TKernel>()
        where TKernel : unmanaged, IKernel
    {
        // ILGPU's OpenCL has shuffles for Intel's cards alone, so only CUDA has teams.
        bool inTeams = TKernel.WantsTeam && accelerator.AcceleratorType == AcceleratorType.Cuda;
        var entry = EntryPoints.Named(typeof(TKernel), inTeams ? typeof(HalfWarp) : typeof(Solo));
        return new(
            Load(entry).CreateLauncherDelegate<Action<AcceleratorStream, Index1D, ArrayView<byte>, TKernel, int>>(),
            ThreadsPerItem: inTeams && !TKernel.ItemPerLane ? HalfWarp.Size : 1
        );
    }

    private Kernel Load(MethodInfo entry)
    {
        // All cards share one context, whose cache must not be cleared while another of them compiles.
        lock (accelerator.Context)
        {
            try
            {
                return accelerator.LoadImplicitlyGroupedKernel(
                    entry,
                    Math.Min(GroupSize, accelerator.MaxNumThreadsPerGroup)
                );
            }
            catch (InternalCompilerException)
            {
                // ILGPU keeps the half-built methods of a kernel that it refused, and every later kernel trips on them.
                accelerator.Context.ClearCache(ClearCacheMode.Default);
                throw;
            }
        }
    }
}
