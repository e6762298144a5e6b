using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>
/// The defaults of the model that depend on the data. Moments scale with the dipole that would give the data's peak
/// from a typical place, and steps with the root of the sampling interval, as a random walk does. The factors were
/// chosen on simulated evoked responses.
/// </summary>
internal static class DataDefaults
{
    // The data's peak is this quantile of its samples' energies, so that a brief artefact does not set it.
    private const double PeakQuantile = 0.98;

    // The bootstrap filter's chance that a dipole stays at its grid point for a millisecond.
    private const double StayProbability = 0.65;

    // The adapted filter's steps and turns are the same for a sample at any rate, since they must also renew the
    // variety that each resampling takes away.
    private const double AdaptedMoveProbability = 0.3;
    private const double AdaptedMomentStep = 0.02;

    public static LocalizationOptions Resolve(LocalizationOptions options, Observations data, float[] gainSquares)
    {
        double peak = PeakMoment(data, gainSquares);
        double milliseconds = 1000 / data.Problem.Trials.SampleRate;
        bool isBootstrap = options.IsBootstrap;
        double momentStep = isBootstrap ? ShareOfPeak(inOneMillisecond: 0.017, atMost: 0.1) : AdaptedMomentStep * peak;
        double moveProbability = isBootstrap ? 1 - Math.Pow(StayProbability, milliseconds) : AdaptedMoveProbability;
        return options with
        {
            BirthMoment = options.BirthMoment ?? ShareOfPeak(inOneMillisecond: isBootstrap ? 0.06 : 0.03, atMost: 0.3),
            MomentStep = options.MomentStep ?? momentStep,
            StrengthStep = options.StrengthStep ?? ShareOfPeak(inOneMillisecond: 0.05, atMost: 0.3),
            MoveProbability = options.MoveProbability ?? moveProbability,
        };

        double ShareOfPeak(double inOneMillisecond, double atMost) =>
            Math.Min(inOneMillisecond * Math.Sqrt(milliseconds), atMost) * peak;
    }

    /// <summary>In ampere-metres. The peak is taken to be at least as strong as the noise.</summary>
    private static double PeakMoment(Observations data, float[] gainSquares)
    {
        var energies = Enumerable.Range(0, data.Length).Select(data.Values.ColumnEnergy);
        double noiseEnergy = data.Values.RowCount * data.NoiseVariance;
        double signalEnergy = Math.Max(energies.Quantile(PeakQuantile) - noiseEnergy, noiseEnergy);
        return InverseProblem.MomentUnit * Math.Sqrt(signalEnergy / GainEnergies.Typical(gainSquares));
    }
}
