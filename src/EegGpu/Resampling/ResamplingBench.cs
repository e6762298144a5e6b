using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;

namespace EegGpu.Resampling;

/// <summary>Holds one set of weights on a device, to resample it again and again.</summary>
internal sealed class ResamplingBench : IDisposable
{
    private readonly Workspace workspace;
    private readonly float[] logs;
    private readonly ParticleWeights weights;

    public ResamplingBench(Device device, ResamplingScheme scheme, ReadOnlySpan<double> logWeights)
    {
        CheckWeights(logWeights);
        logs = RelativeToLargest(logWeights, scheme.Capacity(logWeights.Length));
        workspace = new Workspace(device);
        weights = new ParticleWeights(workspace, logs.Length);
        Resampler = scheme.Create(workspace, weights, logWeights.Length);
        device.Upload<float>(logs, weights.Logs);
    }

    public Resampler Resampler { get; }

    /// <summary>Returns the time from log-weights on the device to ancestors on the device.</summary>
    public TimeSpan Run(long seed, int repeat)
    {
        if (Resampler.CarriesWeights)
            workspace.Device.Upload<float>(logs, weights.Logs);
        long start = Stopwatch.GetTimestamp();
        weights.Normalize();
        Resampler.Run(new RandomKey(seed, repeat, RandomUse.Resampling));
        workspace.Device.Synchronize();
        return Stopwatch.GetElapsedTime(start);
    }

    public Children Children()
    {
        Resampler.ThrowIfFaulty();
        return Resampling.Children.Download(workspace, Resampler.Ancestors, weights, Resampler.CarriesWeights);
    }

    public void Dispose() => workspace.Dispose();

    private static void CheckWeights(ReadOnlySpan<double> logWeights)
    {
        if (logWeights.Length is 0 or > ResamplingScheme.MostParticles)
            throw new InputException(
                $"The number of weights is {logWeights.Length}. "
                    + $"Give a value from 1 to {ResamplingScheme.MostParticles}."
            );
        for (int i = 0; i < logWeights.Length; i++)
        {
            if (double.IsNaN(logWeights[i]) || double.IsPositiveInfinity(logWeights[i]))
                throw new InputException(
                    Invariant($"Weight {i + 1} is {logWeights[i]}. ")
                        + "Every weight must be a finite number, and none negative."
                );
        }

        if (!logWeights.ContainsAnyExcept(double.NegativeInfinity))
            throw new InputException(
                "Every weight is zero, so there is nothing to resample. At least one must be positive."
            );
    }

    /// <summary>The log-weights less the largest, as floats, with no weight in the slots beyond them.</summary>
    private static float[] RelativeToLargest(ReadOnlySpan<double> logWeights, int slots)
    {
        double largest = double.NegativeInfinity;
        foreach (double logWeight in logWeights)
            largest = Math.Max(largest, logWeight);

        // Subtracting in float64 keeps the differences among log-weights near -1e6, which float32 would round to 1/16.
        var relative = new float[slots];
        for (int i = 0; i < logWeights.Length; i++)
            relative[i] = (float)Math.Max(logWeights[i] - largest, LogWeight.Dead);
        relative.AsSpan(logWeights.Length).Fill(LogWeight.Dead);
        return relative;
    }
}
