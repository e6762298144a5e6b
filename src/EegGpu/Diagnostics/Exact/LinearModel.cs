using EegGpu.Kernels.Particles;
using EegGpu.Numerics;

namespace EegGpu.Diagnostics.Exact;

/// <summary>
/// A scalar autoregression of variance 1, observed in Gaussian noise, with the exact answers that Kalman's filter
/// gives.
/// </summary>
internal sealed class LinearModel
{
    // The state forgets over about twenty steps, so that what a resampling does is still felt long after.
    public const double Persistence = 0.95;

    public LinearModel(int steps, double observationNoise, long seed)
    {
        var random = new HostRandom(seed);
        double noiseVariance = observationNoise * observationNoise;
        double state = 0;
        double mean = 0;
        double variance = 0;
        double logEvidence = 0;
        for (int time = 0; time < steps; time++)
        {
            double persistence = time == 0 ? 0 : Persistence;
            double spread = Math.Sqrt(1 - persistence * persistence);
            state = persistence * state + spread * random.Normal();
            float observed = (float)(state + observationNoise * random.Normal());
            Steps.Add(new LinearStep((float)persistence, (float)spread, observed, (float)(1 / noiseVariance)));

            double predicted = persistence * persistence * variance + spread * spread;
            double surprise = observed - persistence * mean;
            double surpriseVariance = predicted + noiseVariance;
            double gain = predicted / surpriseVariance;
            mean = persistence * mean + gain * surprise;
            variance = (1 - gain) * predicted;

            // Like the particles' weights, it leaves out the constant of the noise's density.
            logEvidence -= (surprise * surprise / surpriseVariance + Math.Log(surpriseVariance / noiseVariance)) / 2;
            Answers.Add(new LinearAnswer(logEvidence, mean));
            Pulls.Add(Math.Sign(surprise));
        }
    }

    public List<LinearStep> Steps { get; } = [];

    public List<LinearAnswer> Answers { get; } = [];

    /// <summary>The direction in which each observation moves the mean: 1 or -1.</summary>
    public List<int> Pulls { get; } = [];
}

/// <summary>After one step: the log-evidence of the observations so far, and the mean of the state.</summary>
internal readonly record struct LinearAnswer(double LogEvidence, double Mean);
