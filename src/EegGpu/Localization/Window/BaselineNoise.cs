using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// The noise of an average whose trials are not at hand, from its baseline. The baseline's cosines give the spectrum,
/// and then, as independent samples, the covariance in space unless one is given.
/// </summary>
internal static class BaselineNoise
{
    // A long baseline is taken in pieces, of which these are enough.
    private const int LongestPiece = 512;
    private const int MostSamples = 8192;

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
        Matrix[] pieces = TransformedPieces(problem);
        if (pieces.Length == 0 || !(pieces.Sum(Dense.Energy) > 0))
            return null;

        // A covariance of the baseline's own would whiten it in time too, so its spectrum is seen through a plain one.
        var given = problem.Whitener.GivenCovariance;
        var background = given is null ? new Background(problem) : null;
        var plain = given ?? background!.WithLikeSensors(Dense.JoinColumns(problem.Whitener.Rank, pieces));
        double[] spectrum = Spectrum([.. pieces.Select(Dense.Whitening(plain).TransposeTimes)]);

        // A given covariance sets the level, unless the baseline is louder.
        double level = given is null ? 1 : Math.Min(1, spectrum.Average());
        spectrum = [.. spectrum.Select(power => power / level)];
        var (spatial, origin) = given is null
            ? SpatialCovariance(problem, background!, IndependentSamples(pieces, spectrum))
            : (given, "given covariance in space, and the baseline in time");

        int averaged = problem.Average.Baselines.Sum(baseline => baseline.ColumnCount) / problem.Average.TrialCount;
        var temporal = TemporalCovariance(window, spectrum, Math.Max(averaged, spectrum.Length));
        var values = window.Average.Times(CosineWindow.Decorrelator(temporal));
        int kept = window.Worthwhile(Dense.Whitening(spatial).TransposeTimes(values));
        return new WindowComponents(values.ColumnRange(0, kept), spatial, CosineWindow.Spectra(kept), origin);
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
    /// Pieces of one length, each as [direction, cosine] without the constant cosine, which is its mean.
    /// </summary>
    private static Matrix[] TransformedPieces(InverseProblem problem)
    {
        var baselines = IndependentBaselines(problem);
        int length = Math.Min(LongestPiece, baselines.Select(baseline => baseline.ColumnCount).DefaultIfEmpty().Max());
        if (length < NoiseEstimate.LeastBaselineSamples)
            return [];

        var cosines = Cosines.Of(length, Enumerable.Range(1, length - 1));
        var pieces =
            from baseline in baselines
            from piece in Enumerable.Range(0, baseline.ColumnCount / length)
            select baseline.ColumnRange(piece * length, length);
        return
        [
            .. pieces
                .Take(MostSamples / length)
                .Select(piece => problem.Whitener.Basis.TransposeTimes(piece.Times(cosines))),
        ];
    }

    /// <summary>
    /// The power at each cosine from the constant on, smoothed over three. The constant takes the next one's.
    /// </summary>
    private static double[] Spectrum(Matrix[] pieces)
    {
        int count = pieces[0].ColumnCount;
        double Power(int k) => pieces.Average(piece => piece.ColumnEnergy(k)) / pieces[0].RowCount;
        double[] raw = [.. Enumerable.Range(0, count).Select(Power)];
        double At(int k) => raw[Math.Clamp(k, 0, count - 1)];
        double[] smoothed = [.. Enumerable.Range(0, count).Select(k => (At(k - 1) + 2 * At(k) + At(k + 1)) / 4)];

        // EEG grows toward the frequencies that a short baseline cannot show, so the trend goes on for one more step.
        double slowest = smoothed[0] * Math.Max(1, smoothed[0] / smoothed[Math.Min(2, count - 1)]);
        return [slowest, .. smoothed];
    }

    /// <summary>
    /// [cosine, cosine] of the window, for stationary noise with that spectrum, less a baseline's mean.
    /// </summary>
    private static Matrix TemporalCovariance(CosineWindow window, double[] spectrum, int baselineSamples)
    {
        double[] lagged = Autocovariance(spectrum);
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
        covariance[0, 0] += spectrum[0] * window.Samples / baselineSamples;
        return covariance;
    }

    /// <summary>
    /// Of the spectrum joined by straight lines. Its tail is tapered off, which keeps a covariance positive.
    /// </summary>
    private static double[] Autocovariance(double[] spectrum)
    {
        int count = spectrum.Length;
        var lagged = new double[2 * count];
        for (int lag = 0; lag < lagged.Length; lag++)
        {
            double sum = spectrum[0] / 2 + spectrum[^1] * double.CosPi(lag) / 2;
            for (int k = 1; k < count; k++)
                sum += spectrum[k] * double.CosPi((double)k * lag / count);
            lagged[lag] = sum / count * Parzen((double)lag / lagged.Length);
        }

        return lagged;
    }

    private static double Parzen(double share) =>
        share < 0.5 ? 1 - 6 * share * share * (1 - share) : 2 * Math.Pow(1 - share, 3);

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
        bool needsItsOwn = amount < PlainEnough && samples.ColumnCount < SamplesPerSignal * samples.RowCount;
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
        return (colouring.Times(whitened).Times(colouring.Transpose()), origin);
    }
}
