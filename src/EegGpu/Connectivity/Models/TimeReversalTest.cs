using EegGpu.Numerics;
using MathNet.Numerics.Distributions;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// Tests whether each link is stronger than it is with time reversed (Haufe et al. 2013; Winkler et al. 2016). Mixtures
/// of unrelated signals look the same backwards, and a true delay does not.
/// </summary>
internal static class TimeReversalTest
{
    // The difference's error comes from its scatter over blocks, which must be many times as long as the model.
    private const int LeastBlocks = 16;
    private const int MostBlocks = 64;
    private const int OrdersPerBlock = 20;

    /// <summary>One-sided p-values, as [source, target].</summary>
    public static double[] PValues(Mvar model, HostThreads threads)
    {
        int samples = model.Products.Equations(order: 0);
        int blocks = Math.Clamp(samples / (OrdersPerBlock * model.Order), LeastBlocks, MostBlocks);
        var forward = Gains(model, blocks, threads);
        var backward = Gains(new Mvar(model.Products.Reversed(), model.Order), blocks, threads);
        return [.. forward.Zip(backward, PValue)];

        double PValue(Gain ahead, Gain back)
        {
            // Reversed, the blocks come in the opposite order.
            double variance = ahead.Errors.Select((error, block) => error - back.Errors[^(block + 1)]).Sum(x => x * x);
            double score = (ahead.Value - back.Value) / Math.Sqrt(variance);
            return double.IsFinite(score) ? StudentT.CDF(0, 1, blocks - 1, -score) : 1;
        }
    }

    private static Gain[] Gains(Mvar model, int blocks, HostThreads threads)
    {
        int signals = model.Signals;
        var errors = BlockErrors.Of(model, blocks, threads);
        var gains = new Gain[signals * signals];
        threads.For(signals, FillSource);
        return gains;

        void FillSource(int source)
        {
            var test = new GrangerTest(model, source);
            for (int target = 0; target < signals; target++)
            {
                // To first order in the coefficients' errors, and scaled to the variance that the log is known to have.
                double gain = test.Gain(target);
                double slope = 2 / (model.Residuals[target, target] * Math.Sqrt(1 + gain));
                var changes = new double[blocks];
                for (int block = 0; block < blocks; block++)
                {
                    for (int lag = 0; lag < model.Order; lag++)
                        changes[block] +=
                            slope * test.Evidence.At(lag, target) * errors[block].At(lag * signals + source, target);
                }

                gains[source * signals + target] = new Gain(Math.Log(1 + gain), changes);
            }
        }
    }

    /// <summary>The log of a link's gain in prediction, and what each block adds to its error.</summary>
    private sealed record Gain(double Value, double[] Errors);
}
