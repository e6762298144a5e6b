using EegGpu.Localization.Filter;
using EegGpu.Localization.Sources;
using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>What the particle filter found, sample by sample.</summary>
public sealed class FilterEstimate
{
    internal FilterEstimate() { }

    /// <summary>The clusters of its peaks, strongest first.</summary>
    public IReadOnlyList<Point3> Positions { get; internal init; } = [];

    /// <summary>The intensity's peaks as [time, dipole, axis], NaN where absent.</summary>
    public double[,,] Tracks { get; internal init; } = new double[0, 0, 3];

    /// <summary>The probability of each number of dipoles, from 0, as [time, count].</summary>
    public double[,] CountProbability { get; internal init; } = new double[0, 0];

    /// <summary>The effective sample size at each time, before resampling.</summary>
    public IReadOnlyList<double> EffectiveSampleSize { get; internal init; } = [];

    /// <summary>The log of the whitened data's probability density under the model.</summary>
    public double LogEvidence { get; internal init; }

    /// <summary>The peaks' moments, shaped like the tracks, in ampere-metres.</summary>
    internal double[,,] TrackMoments { get; init; } = new double[0, 0, 3];

    internal static FilterEstimate Of(IReadOnlyList<FilterSample> samples, LocalizationOptions options)
    {
        int counts = options.MaxDipoles + 1;
        var probabilities = new double[samples.Count, counts];
        for (int time = 0; time < samples.Count; time++)
            samples[time].CountProbabilities.CopyTo(probabilities.AsSpan<double>()[(time * counts)..]);

        var (tracks, moments) = TrackLinker.Link(samples, options.MaxDipoles);
        return new FilterEstimate
        {
            Positions = [.. PeakClusters.Find(samples, options)],
            Tracks = tracks,
            TrackMoments = moments,
            CountProbability = probabilities,
            EffectiveSampleSize = [.. samples.Select(sample => sample.EffectiveSize)],
            LogEvidence = samples.Sum(sample => sample.LogEvidence),
        };
    }
}
