using EegGpu.Resampling;

namespace EegGpu.Tests.Resampling;

/// <summary>The example of docs/library.md.</summary>
public readonly struct OwnSystematic : IResamplingKernel
{
    public int Ancestor<TWeights>(TWeights weights, int child)
        where TWeights : struct, IKernelWeights => weights.Find(child, weights.Uniform(stream: 0, draw: 0));
}

/// <summary>Uses every question that a kernel can ask. It is killing, unless the survivors are favoured.</summary>
public readonly record struct OwnKilling(float Favour) : IResamplingKernel
{
    public int Ancestor<TWeights>(TWeights weights, int child)
        where TWeights : struct, IKernelWeights
    {
        if (weights.Expected(child) > 0 && weights.Uniform(child, 0) < Favour * weights.Relative(child))
            return child;
        return weights.Find((int)(weights.Uniform(child, 1) * weights.Count), weights.Uniform(child, 2));
    }
}

public readonly struct OffTheEnd : IResamplingKernel
{
    public int Ancestor<TWeights>(TWeights weights, int child)
        where TWeights : struct, IKernelWeights => child + 1;
}

public readonly struct Throwing : IResamplingKernel
{
    public int Ancestor<TWeights>(TWeights weights, int child)
        where TWeights : struct, IKernelWeights => child >= 0 ? child : throw new InvalidOperationException();
}
