using System.Runtime.CompilerServices;
using EegGpu.Resampling;

namespace EegGpu.Diagnostics;

/// <summary>
/// Compares the offspring of repeated resamplings with what the weights promise. A child counts as its weight,
/// which is 1 in every scheme but partial-stratified.
/// </summary>
/// <param name="expected">N times each normalized weight.</param>
internal sealed class OffspringTally(double[] expected)
{
    private readonly double[] sums = new double[expected.Length];
    private readonly double[] offspring = new double[expected.Length];
    private readonly List<double> samplingVariances = [];
    private readonly List<double> survivors = [];

    /// <summary>For each repeat, the mean over particles of (offspring - expected)^2.</summary>
    public double[] SamplingVariances => [.. samplingVariances];

    /// <summary>For each repeat, how many particles had a child.</summary>
    public double[] Survivors => [.. survivors];

    public double[] MeanOffspring => [.. sums.Select(sum => sum / Repeats)];

    /// <summary>The variance of a particle's offspring between repeats, averaged over particles.</summary>
    public double Variance => Math.Max(0, samplingVariances.Average() - ErrorOfMean) * Repeats / (Repeats - 1);

    /// <summary>
    /// With the share that chance explains taken out, so it scatters about zero for an unbiased scheme.
    /// </summary>
    public double SquaredBias => ErrorOfMean - Variance / Repeats;

    private int Repeats => survivors.Count;

    private double ErrorOfMean =>
        sums.Zip(expected, (sum, promised) => Math.Pow(sum / Repeats - promised, 2)).Average();

    /// <summary>The offspring that each particle should have on average: N times its normalized weight.</summary>
    public static double[] Expected(double[] logWeights)
    {
        double largest = logWeights.Max();
        double[] shares = [.. logWeights.Select(log => Math.Exp(log - largest))];
        double scale = shares.Length / shares.Sum();
        return [.. shares.Select(share => share * scale)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Children children)
    {
        Array.Clear(offspring);
        var ancestors = (int[])children.Ancestors;
        var weights = (double[])children.Weights;
        for (int child = 0; child < ancestors.Length; child++)
            offspring[ancestors[child]] += weights[child];
        double squares = 0;
        double alive = 0;
        for (int i = 0; i < offspring.Length; i++)
        {
            sums[i] += offspring[i];
            squares += (offspring[i] - expected[i]) * (offspring[i] - expected[i]);
            alive += offspring[i] > 0 ? 1 : 0;
        }

        samplingVariances.Add(squares / offspring.Length);
        survivors.Add(alive);
    }
}
