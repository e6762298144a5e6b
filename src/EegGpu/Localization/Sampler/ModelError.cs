using EegGpu.Localization.Sources;
using EegGpu.Localization.Window;
using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>How wrong dipoles in this head are as a model of this data, as a share of the signal's energy.</summary>
internal static class ModelError
{
    /// <summary>The median of its log-normal prior, which is all that weak data leaves to go by.</summary>
    public const double Usual = 0.02;

    /// <summary>Only a simulation fits better than this.</summary>
    public const double LeastOfRealHead = 0.003;

    /// <summary>No head is taken to be more exact, or less.</summary>
    public const double Least = 1e-4;
    private const double Most = 0.2;

    // One deviation of the prior is this factor, and the posterior is summed over so many values.
    private const double PriorFactor = 3;
    private const int Candidates = 64;

    // The noise's own level is known only to about this share.
    private const double NoiseDoubt = 0.1;

    // A dipole that moves by this many metres would, to first order, change its whole field.
    private const double FieldScale = 0.075;

    /// <summary>What a dipole loses by lying on a grid. The sampler cannot assume less.</summary>
    public static double OfGrid(double spacing) => Math.Min(Most, Math.Pow(spacing / FieldScale, 2));

    /// <summary>Whether the signal is strong enough for an error of this size to stand out of the noise.</summary>
    public static bool CanShow(WhitenedWindow window, double error)
    {
        double entries = window.Problem.Whitener.Rank * window.ClearCount;
        return error * window.SignalEnergy > 2 * Math.Sqrt(2 * entries);
    }

    /// <summary>
    /// The posterior mean of its logarithm, from what the best dipoles at some places leave beyond the noise.
    /// </summary>
    public static double Infer(WhitenedWindow window, Point3[] places)
    {
        var fit = new DipoleFit(window.Problem, window.ClearPatterns(modelError: 0), places);
        double freedom = fit.Freedom;
        double evidenceFreedom = 1 / (1 / freedom + NoiseDoubt * NoiseDoubt / 2);

        // The misfit is a chi-square, scaled up by the error.
        double LogPosterior(double logError)
        {
            double expected = freedom + Math.Exp(logError) * window.SignalEnergy;
            double likelihood = -evidenceFreedom / 2 * (Math.Log(expected) + fit.Misfit / expected);
            return likelihood - Math.Pow((logError - Math.Log(Usual)) / Math.Log(PriorFactor), 2) / 2;
        }

        double[] logErrors = Generate.LinearSpaced(Candidates, Math.Log(Least), Math.Log(Most));
        double[] chances = Arrays.Softmax([.. logErrors.Select(LogPosterior)]);
        return Math.Exp(Dense.Dot(chances, logErrors));
    }
}
