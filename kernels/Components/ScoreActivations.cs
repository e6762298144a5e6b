namespace EegGpu.Kernels.Components;

/// <summary>
/// The nonlinear part of extended Infomax (Lee, Girolami and Sejnowski 1999), for activations y as [time, component]:
/// tanh y, its slope and y squared, with the sum of ln(2 cosh y) over each run of samples. An item is one component of
/// one run.
/// </summary>
internal readonly record struct ScoreActivations(
    Buffer<float> Activations,
    int Stride,
    Buffer<float> Tanh,
    Buffer<float> Slopes,
    Buffer<float> Squares,
    Buffer<float> LogCoshSums
) : IKernel
{
    public const int RunLength = 64;

    public static bool ItemPerLane => true;
    public int Cost => RunLength / 2;

    [MethodImpl(AggressiveInlining)]
    void IKernel.Run<TFloat, TInt, TMemory>(TMemory memory, int item)
    {
        // The factors 1 + e^-2|y| lie between 1 and 2, so a run's product fits a float and needs one logarithm.
        TFloat sizes = 0f;
        TFloat product = 1f;
        int run = item / Stride;
        int component = item % Stride;
        int at = run * RunLength * Stride + component;
        for (int left = RunLength; left > 0; left--)
        {
            TFloat y = memory.Load(Activations, at);
            TFloat size = TFloat.Max(y, 0f - y);
            TFloat decay = LaneMath<TFloat, TInt>.Exp(size * -2f);
            TFloat tanh = (1f - decay) / (1f + decay);
            memory.Store(Tanh, at, TFloat.Select(y < 0f, 0f - tanh, tanh));
            memory.Store(Slopes, at, 1f - tanh * tanh);
            memory.Store(Squares, at, y * y);
            sizes += size;
            product *= 1f + decay;
            at += Stride;
        }

        memory.Store(LogCoshSums, item, sizes + LaneMath<TFloat, TInt>.Log(product));
    }
}
