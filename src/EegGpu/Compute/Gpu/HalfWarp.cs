using EegGpu.Numerics;
using ILGPU;
using ILGPU.Runtime.Cuda;

namespace EegGpu.Compute.Gpu;

/// <summary>
/// Sixteen threads of a CUDA warp. The two halves of a warp take their own branches, and ILGPU's shuffle always names
/// all 32 threads, so the instructions are written out.
/// </summary>
internal readonly struct HalfWarp : ITeam
{
    public static int Size => Layout.WidestLanes;

    public static int Lane => Warp.LaneIdx & (Size - 1);

    private static int Members => 0xFFFF << (Warp.LaneIdx & Size);

    public static int Exchange(int value, int laneBit)
    {
        CudaAsm.Emit("shfl.sync.bfly.b32 %0, %1, %2, 31, %3;", out int other, value, laneBit, Members);
        return other;
    }

    public static void Meet() => CudaAsm.Emit("bar.warp.sync %0;", Members);
}
