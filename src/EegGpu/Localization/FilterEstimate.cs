using EegGpu.Localization.Filter;
using EegGpu.Localization.Sources;
using EegGpu.Localization.Tracks;
using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>What the particle filter found, sample by sample.</summary>
public sealed class FilterEstimate
{
    // A stretch of dipoles counts toward the sources if it raises the log-evidence this far above that of noise alone.
    private const double LeastSupport = 10;

    internal FilterEstimate() { }

    /// <summary>The clusters of its peaks, strongest first.</summary>
    public IReadOnlyList<Point3> Positions { get; internal init; } = [];

    /// <summary>
    /// The dipoles' places as [time, dipole, axis], smoothed over <see cref="LocalizationOptions.Lag"/>. They are NaN
    /// where absent.
    /// </summary>
    public double[,,] Tracks { get; internal init; } = new double[0, 0, 3];

    /// <summary>
    /// The root-mean-square error of each of those places as [time, dipole], in metres and with the head's usual error.
    /// </summary>
    public double[,] TrackUncertainty { get; internal init; } = new double[0, 0];

    /// <summary>The probability of each number of dipoles, from 0, as [time, count].</summary>
    public double[,] CountProbability { get; internal init; } = new double[0, 0];

    /// <summary>The effective sample size at each time, before resampling.</summary>
    public IReadOnlyList<double> EffectiveSampleSize { get; internal init; } = [];

    /// <summary>
    /// The log of the whitened data's probability density under the model. The two filters whiten differently, so
    /// theirs cannot be compared.
    /// </summary>
    public double LogEvidence { get; internal init; }

    /// <summary>The dipoles' moments, shaped like the tracks, in ampere-metres.</summary>
    internal double[,,] TrackMoments { get; init; } = new double[0, 0, 3];

    /// <summary>The filter's probability that each dipole is there, as [time, dipole].</summary>
    internal double[,] TrackProbability { get; init; } = new double[0, 0];

    internal static FilterEstimate Of(IReadOnlyList<FilterSample> samples, FilterSetup setup)
    {
        var options = setup.Options;
        int counts = options.MaxDipoles + 1;
        var probabilities = new double[samples.Count, counts];
        for (int time = 0; time < samples.Count; time++)
            samples[time].CountProbabilities.CopyTo(probabilities.AsSpan<double>()[(time * counts)..]);

        var table = new TrackTable(samples, setup);
        return new FilterEstimate
        {
            Positions = [.. PeakClusters.Find(options.IsBootstrap ? samples : Supported(samples, setup.Data), options)],
            Tracks = table.Positions,
            TrackMoments = table.Moments,
            TrackUncertainty = table.Uncertainties,
            TrackProbability = table.Probabilities,
            CountProbability = probabilities,
            EffectiveSampleSize = [.. samples.Select(sample => sample.EffectiveSize)],
            LogEvidence = samples.Sum(sample => sample.LogEvidence),
        };
    }

    /// <summary>Leaves out the stretches in which dipoles only flicker in the noise.</summary>
    private static List<FilterSample> Supported(IReadOnlyList<FilterSample> samples, Observations data)
    {
        List<FilterSample> supported = [];
        for (int time = 0; time < samples.Count; time++)
        {
            FilterSample[] stretch = [.. samples.Skip(time).TakeWhile(sample => sample.Peaks.Length > 0)];
            double ofNoise = Enumerable.Range(time, stretch.Length).Sum(data.LogDensityOfNoise);
            if (stretch.Sum(sample => sample.LogEvidence) - ofNoise >= LeastSupport)
                supported.AddRange(stretch);
            time += stretch.Length;
        }

        return supported;
    }
}
