using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Localization.Window;

/// <summary>
/// The noise of an average in space and time, from how its single trials differ from it. The two covariances are
/// estimated in turn, each with the other whitened.
/// </summary>
internal static class TrialNoise
{
    // With fewer trials, or fewer waveforms for each cosine, the baselines say more than the differences do.
    private const int LeastTrials = 5;
    private const int WaveformsPerCosine = 7;

    // More no longer improve the covariances.
    private const int MostTrials = 240;

    // A spectrum pools all channels, so it needs fewer still.
    private const int WaveformTrials = 20;

    // Trials that differ by less than this share of the average's energy are copies, to rounding.
    private const double LeastDifference = 1e-10;

    // A share of the mean variance, which keeps the first, unshrunk covariance from magnifying empty directions.
    private const double FirstRidge = 0.01;

    // The covariance in space is that of the components that hold most of a response: those under this frequency, or
    // this share of the components. BandExcess deals with the others.
    private const double ResponseHertz = 15;
    private const double ResponseShare = 0.375;

    /// <summary>Null if the trials are too few, or all the same.</summary>
    public static WindowComponents? Estimate(InverseProblem problem, CosineWindow window)
    {
        int count = problem.Trials.Kept.Count;
        if (count < LeastTrials || (count - 1L) * problem.Whitener.Rank < WaveformsPerCosine * window.Count)
            return null;

        var (deviations, halves, waveforms) = Read(problem.Trials, window);
        if (!(deviations.Sum(Dense.Energy) > LeastDifference * window.Average.Energy()))
            return null;

        var given = problem.Whitener.GivenCovariance;
        var spatial = given ?? Pooled(deviations);
        var inSpace = Dense.Whitening(spatial, FirstRidge);
        var inTime = Decorrelator(deviations, inSpace);
        int kept = window.Worthwhile(inSpace.TransposeTimes(window.Average.Times(inTime)));

        string origin = $"given covariance in space, and {deviations.Length} trials in time";
        double caution = 1;
        if (given is null)
        {
            var weighted = TowardResponse(inTime.ColumnRange(0, kept), window.Seconds);
            var samples = Dense.JoinColumns(spatial.RowCount, deviations.Select(one => one.Times(weighted)));
            (spatial, double amount) = Shrinkage.Estimate(samples);
            origin = Invariant($"{deviations.Length} single trials, in space and time, shrunk by {amount:0.####}");
            caution = Caution(samples, spatial);
        }

        inSpace = Dense.Whitening(spatial);
        var whitening = problem.Whitener.Basis.Times(inSpace) / caution;
        var spectrum = NoiseSpectrum.Of([.. NoiseSpectrum.Transform(waveforms).Select(whitening.TransposeTimes)]);
        inTime = Decorrelator(deviations, inSpace).ColumnRange(0, kept) * caution;
        var excess = new BandExcess([.. deviations.Select(one => one.Times(inTime))], spatial);
        Matrix ComponentsOf(Matrix cosines) => excess.Damp(cosines.Times(inTime));
        return new WindowComponents(ComponentsOf(window.Average), spatial, CosineWindow.Spectra(kept), origin)
        {
            Halves = [.. halves.Select(ComponentsOf)],
            NoiseSpectrum = spectrum,
        };
    }

    /// <summary>
    /// Trials less their mean, scaled to the noise of the average; the means of the two halves; and a few such
    /// deviations as they were recorded, in [channel, time].
    /// </summary>
    private static (Matrix[] Deviations, Matrix[] Halves, Matrix[] Waveforms) Read(Trials trials, CosineWindow window)
    {
        int count = trials.Kept.Count;
        int every = Layout.Pieces(count, MostTrials);
        int everyWaveform = Layout.Pieces(count, WaveformTrials);
        List<Matrix> sampled = [];
        List<Matrix> waveforms = [];

        Matrix ReadAndSample(int trial)
        {
            var volts = trials.ReadLessBaseline(trial, trials.Windows[trial]);
            if (trial % every == 0)
                sampled.Add(window.Transform(volts));
            if (trial % everyWaveform == 0)
                waveforms.Add(volts);
            return volts;
        }

        Matrix MeanOf(int first, int length) =>
            window.Transform(Trials.Mean(Enumerable.Range(first, length).Select(ReadAndSample), length));
        int earlier = count / 2;
        Matrix[] halves = [MeanOf(0, earlier), MeanOf(earlier, count - earlier)];

        // The average may have lost an offset that the trials still have.
        var offset = (halves[0] * earlier + halves[1] * (count - earlier)) / count - window.Average;
        return (Deviations(sampled, count), [.. halves.Select(half => half - offset)], Deviations(waveforms, count));
    }

    private static Matrix[] Deviations(List<Matrix> some, int averaged)
    {
        var mean = Trials.Mean(some, some.Count);
        double scale = Math.Sqrt(some.Count / (some.Count - 1.0) / averaged);
        return [.. some.Select(one => (one - mean) * scale)];
    }

    /// <summary>
    /// A covariance whitens its own samples to less than it does new noise, such as the average's. A dipole's match
    /// with the data has the covariance on both sides, so its variance is off by the square of that ratio.
    /// </summary>
    private static double Caution(Matrix samples, Matrix crossValidated)
    {
        double ownVariance =
            Dense.Whitening(crossValidated).TransposeTimes(samples).Energy() / samples.RowCount / samples.ColumnCount;
        return Math.Min(1, ownVariance);
    }

    /// <summary>
    /// Component k is a regression on k others, which fits these waveforms better than it will the average's.
    /// </summary>
    private static Matrix Decorrelator(Matrix[] deviations, Matrix inSpace)
    {
        double waveforms = (deviations.Length - 1.0) * inSpace.ColumnCount;
        var covariance = Pooled([.. deviations.Select(one => one.TransposeTimes(inSpace))]);
        return CosineWindow.Decorrelator(covariance).ScaleColumns(k => 1 - k / waveforms);
    }

    /// <summary>Weighs the components, which are columns, with a mean square of 1.</summary>
    private static Matrix TowardResponse(Matrix components, double seconds)
    {
        double corner = Math.Max(2 * ResponseHertz * seconds, ResponseShare * components.ColumnCount);
        double[] weights = CosineWindow.LowPass(components.ColumnCount, corner);
        double mean = weights.Average();
        return components.ScaleColumns(k => Math.Sqrt(weights[k] / mean));
    }

    /// <summary>The covariance of the rows, over the columns of all the matrices.</summary>
    private static Matrix Pooled(Matrix[] parts)
    {
        var all = Dense.JoinColumns(parts[0].RowCount, parts);
        return all.Scatter() / all.ColumnCount;
    }
}
