using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Lanes;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Numerics;

namespace EegGpu.Resampling.Schemes;

/// <summary>Runs a user's scheme on the device.</summary>
internal sealed class KernelResampler<TScheme>(
    Workspace workspace,
    ParticleWeights weights,
    int population,
    string name,
    TScheme scheme
) : Resampler(workspace, weights, population)
    where TScheme : unmanaged, IResamplingKernel
{
    private readonly Workspace workspace = workspace;
    private readonly Buffer<int> fault = workspace.Allocate<int>(1);

    public override void Run(RandomKey key)
    {
        var kernel = new AskScheme<TScheme>(scheme, Weights.Integers, Weights.Count, key, Ancestors, fault);
        try
        {
            Device.Launch(Weights.Count, kernel);
        }
        catch (Exception failure)
            when (failure is ILGPU.InternalCompilerException or MemberAccessException or TypeLoadException)
        {
            throw new InputException(
                $"The scheme '{name}' cannot be compiled for {Device.Info.Name}: {failure.GetBaseException().Message} "
                    + "Make its struct public, and use no classes, arrays or exceptions in it."
            );
        }
    }

    public override void ThrowIfFaulty()
    {
        if (workspace.Download(fault, 1)[0] != 0)
            throw new InputException(
                $"The scheme '{name}' chose an ancestor that does not exist. "
                    + $"It must return an index from 0 to {Weights.Count - 1}."
            );
    }
}

/// <summary>Asks a user's scheme for one child's ancestor. A wrong one sets the fault, and is not used.</summary>
internal readonly record struct AskScheme<TScheme>(
    TScheme Scheme,
    Cumulative Weights,
    int Count,
    RandomKey Key,
    Buffer<int> Ancestors,
    Buffer<int> Fault
) : IKernel
    where TScheme : unmanaged, IResamplingKernel
{
    public static bool ItemPerLane => false;
    public int Cost => 60;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        var weights = new KernelWeights<TFloat, TInt, TMemory>(memory, Weights, Count, Key.In(memory.Replica));
        int ancestor = Scheme.Ancestor(weights, item);
        bool exists = ancestor >= 0 && ancestor < Count;
        if (!exists)
            memory.Write(Fault, 0, 1);
        memory.Write(Ancestors, item, exists ? ancestor : item);
    }
}

internal readonly struct KernelWeights<TFloat, TInt, TMemory>(TMemory memory, Cumulative list, int count, RandomKey key)
    : IKernelWeights
    where TFloat : struct, IFloats<TFloat, TInt>
    where TInt : struct, IInts<TInt>
    where TMemory : struct, IMemory<TFloat, TInt>
{
    // A float's bits of fraction.
    private const int Bits = 24;

    public int Count => count;

    private long Total => Cumulative<TFloat, TInt, TMemory>.Total(memory, list);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Relative(int particle) => memory.Read(list.Values, Within(particle)) * (1f / FixedPoint.One);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Expected(int particle) => memory.Read(list.Values, Within(particle)) * ((float)count / Total);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Find(int stratum, float offset)
    {
        // In integers, since a float cannot tell the strata of millions of particles apart.
        long width = Total / count;
        long start = Within(stratum) * width + Within(stratum) * (Total % count) / count;
        long fraction = Math.Max(0, Math.Min((int)(offset * (1 << Bits)), (1 << Bits) - 1));
        return Cumulative<TFloat, TInt, TMemory>.Find(memory, list, start + ((fraction * width) >> Bits));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Uniform(int stream, int draw)
    {
        Philox.Draw<ThreadInt<Solo>>(key, stream, draw, out var words);
        return TFloat.MaxAcross(Distributions<TFloat, TInt>.Uniform(words.A.Value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Within(int index) => Math.Max(0, Math.Min(index, count - 1));
}
