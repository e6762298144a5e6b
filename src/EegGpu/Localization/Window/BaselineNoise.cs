using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// The noise of an average whose trials are not at hand, from its baseline. The baseline's cosines give the spectrum,
/// and then, as independent samples, the covariance in space unless one is given.
/// </summary>
internal static class BaselineNoise
{
    // A cosine with less than this share of the slow ones' power has been filtered out, and says nothing about space.
    private const double LeastPowerShare = 0.05;

    // A baseline is short if it is worth fewer samples than this for each signal, unless the plain covariance fits it
    // so well that it takes this share. Under so many samples, not even that can be told.
    private const int SamplesPerSignal = 2;
    private const double PlainEnough = 0.9;
    private const int FewSamples = 16;

    // Baselines that differ by less than this share of their energy are copies, to rounding.
    private const double LeastDifference = 1e-10;

    // The cosines that stand for the slow noise. A typical response takes about as many.
    private const int SlowCosines = 8;

    /// <summary>Null if there is no usable baseline.</summary>
    public static WindowComponents? Estimate(InverseProblem problem, CosineWindow window)
    {
        var transformed = NoiseSpectrum.Transform(IndependentBaselines(problem));
        Matrix[] pieces = [.. transformed.Select(problem.Whitener.Basis.TransposeTimes)];
        if (pieces.Length == 0 || !(pieces.Sum(Dense.Energy) > 0))
            return null;

        // A covariance of the baseline's own would whiten it in time too, so its spectrum is seen through a plain one.
        var given = problem.Whitener.GivenCovariance;
        var background = given is null ? new Background(problem) : null;
        var plain = given ?? background!.WithLikeSensors(Dense.JoinColumns(problem.Whitener.Rank, pieces));
        var spectrum = NoiseSpectrum.Of([.. pieces.Select(Dense.Whitening(plain).TransposeTimes)]);

        // A given covariance sets the level, unless the baseline is louder.
        spectrum = spectrum.Over(given is null ? 1 : Math.Min(1, spectrum.Powers.Average()));
        var (spatial, origin) = given is null
            ? SpatialCovariance(problem, background!, IndependentSamples(pieces, spectrum.Powers))
            : (given, "given covariance in space, and the baseline in time");

        int averaged = problem.Average.Baselines.Sum(baseline => baseline.ColumnCount) / problem.Average.TrialCount;
        var temporal = TemporalCovariance(window, spectrum, Math.Max(averaged, spectrum.Powers.Length));
        var values = window.Average.Times(CosineWindow.Decorrelator(temporal));
        int kept = window.Worthwhile(Dense.Whitening(spatial).TransposeTimes(values));
        return new WindowComponents(values.ColumnRange(0, kept), spatial, CosineWindow.Spectra(kept), origin)
        {
            NoiseSpectrum = spectrum,
        };
    }

    /// <summary>Each is scaled to the noise of the average, which copies of one trial do not lower.</summary>
    private static IReadOnlyList<Matrix> IndependentBaselines(InverseProblem problem)
    {
        var baselines = problem.Average.Baselines;
        if (problem.Trials.IsContinuous || baselines.Count < 2)
            return baselines;
        if (baselines.Any(baseline => (baseline - baselines[0]).Energy() >= LeastDifference * baseline.Energy()))
            return baselines;

        problem.Warnings.Add("The trials are all the same, so they count as one. Check the events.");
        return [baselines[0] * Math.Sqrt(problem.Average.TrialCount)];
    }

    /// <summary>
    /// [cosine, cosine] of the window, for stationary noise with that spectrum, less a baseline's mean.
    /// </summary>
    private static Matrix TemporalCovariance(CosineWindow window, NoiseSpectrum spectrum, int baselineSamples)
    {
        double[] lagged = spectrum.Autocovariance();
        int reach = lagged.Length - 1;
        double[] symmetric = [.. lagged.Skip(1).Reverse(), .. lagged];
        var smeared = Dense.Zeros(window.Samples, window.Count);
        for (int k = 0; k < window.Count; k++)
        {
            var cosine = window.Basis.ColumnSpan(k);
            for (int sample = 0; sample < window.Samples; sample++)
            {
                int first = Math.Max(0, sample - reach);
                int end = Math.Min(window.Samples, sample + reach + 1);
                smeared[sample, k] = Dense.Dot(cosine[first..end], symmetric.AsSpan(first - sample + reach));
            }
        }

        // The error of the baseline's mean is in every sample, and so only in the constant cosine.
        var covariance = window.Basis.TransposeTimes(smeared);
        covariance[0, 0] += spectrum.Powers[0] * window.Samples / baselineSamples;
        return covariance;
    }

    /// <summary>The cosines that no filter has emptied, scaled to one variance.</summary>
    private static Matrix IndependentSamples(Matrix[] pieces, double[] spectrum)
    {
        double[] powers = spectrum[1..];
        double least = LeastPowerShare * powers.Take(SlowCosines).Median();
        int[] live = [.. Enumerable.Range(0, powers.Length).Where(k => k < SlowCosines || powers[k] >= least)];
        Matrix Scaled(Matrix piece) => piece.PickColumns(live).ScaleColumns(i => 1 / Math.Sqrt(powers[live[i]]));
        return Dense.JoinColumns(pieces[0].RowCount, pieces.Select(Scaled));
    }

    /// <summary>The samples' own covariance, shrunk toward the background's.</summary>
    private static (Matrix Covariance, string Origin) SpatialCovariance(
        InverseProblem problem,
        Background background,
        Matrix samples
    )
    {
        var target = background.WithOwnSensors(samples);
        var whitening = Dense.Whitening(target);
        var colouring = target.Times(whitening);
        var (whitened, amount) = Shrinkage.Estimate(whitening.TransposeTimes(samples));

        // A difference is weak, and whether it has any source is the very question.
        bool isDemanding = amount < PlainEnough || problem.Trials.Recording.IsDifference;
        bool needsItsOwn = isDemanding && samples.ColumnCount < SamplesPerSignal * samples.RowCount;
        if (needsItsOwn || samples.ColumnCount < FewSamples)
        {
            problem.Doubt(
                $"The baseline is short: it is worth {samples.ColumnCount} independent samples, "
                    + $"for {samples.RowCount} signals. "
                    + "The noise is poorly known, so sources may be false or misplaced. "
                    + "Give `Noise`, a longer `Baseline`, or the single trials."
            );
        }

        string origin = Invariant(
            $"the baseline in space and time, worth {samples.ColumnCount:N0} samples, shrunk by {amount:0.####}"
        );
        return (colouring.Times(whitened).Times(colouring.Transposed()), origin);
    }
}
