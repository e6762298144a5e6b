using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>The measures of one set of signals, data or surrogate, over all its time.</summary>
internal sealed class FixedMeasures(
    IReadOnlyList<Matrix> pieces,
    LaggedProducts products,
    Mvar? model,
    Welch welch,
    double rate,
    ConnectivityOptions options,
    HostThreads threads
)
{
    private (double[] Size, double[] Imaginary)[] Coherency => field ??= Undirected.Coherency(pieces, welch);

    /// <summary>The samples that the correlation looks over; zero if it is not wanted.</summary>
    public static int MostLag(ConnectivityOptions options, double rate) =>
        options.Wanted.Contains(Measure.Correlation) ? (int)Math.Round(options.MaxLag * rate) : 0;

    /// <summary>[source, target] at each frequency, or once for a measure that has none.</summary>
    /// <param name="measure">Any but the zero-lag graph.</param>
    /// <param name="asStatistic">Gives what surrogates are compared on, which is large where there is a link.</param>
    public double[][] Of(Measure measure, bool asStatistic)
    {
        double[][] planes = measure switch
        {
            Measure.Correlation => [Undirected.Correlation(products, MostLag(options, rate)).Values],
            Measure.Coherence => [.. Coherency.Select(plane => plane.Size)],
            Measure.ImaginaryCoherence => [.. Coherency.Select(plane => plane.Imaginary)],
            Measure.Granger => [model!.Granger(options.Pairwise)],
            _ => Spectra(model!, measure, asStatistic),
        };
        return asStatistic ? [.. planes.Select(plane => Array.ConvertAll(plane, Math.Abs))] : planes;
    }

    private double[][] Spectra(Mvar fitted, Measure measure, bool asStatistic)
    {
        // It is computed at first use, which every thread would otherwise do.
        if (asStatistic)
            _ = fitted.Uncertainty;

        double[] frequencies = welch.Frequencies;
        var planes = new double[frequencies.Length][];
        threads.For(planes.Length, FillPlane);
        return planes;

        void FillPlane(int bin)
        {
            var spectra = new DirectedSpectra(fitted, frequencies[bin] / rate);
            planes[bin] = asStatistic ? spectra.Statistics(measure) : spectra.Values(measure);
        }
    }
}
