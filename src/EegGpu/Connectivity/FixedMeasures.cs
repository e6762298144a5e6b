using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>The measures of one set of signals, data or surrogate, over all its time.</summary>
internal sealed class FixedMeasures(
    IReadOnlyList<Matrix> pieces,
    LaggedProducts? products,
    Mvar? model,
    Welch welch,
    double rate,
    ConnectivityOptions options
)
{
    private (double[] Size, double[] Imaginary)[] Coherency => field ??= Undirected.Coherency(pieces, welch);

    public static int MostLag(ConnectivityOptions options, double rate) =>
        options.Measures.Contains(Measure.Correlation) ? (int)Math.Round(options.MaxLag * rate) : 0;

    /// <summary>[source, target] at each frequency, or once for a measure that has none.</summary>
    /// <param name="measure">Any but the zero-lag graph.</param>
    /// <param name="asStatistic">Gives what surrogates are compared on, which is large where there is a link.</param>
    public double[][] Of(Measure measure, bool asStatistic)
    {
        double[][] planes = measure switch
        {
            Measure.Correlation => [Undirected.Correlation(products!, MostLag(options, rate)).Values],
            Measure.Coherence => [.. Coherency.Select(plane => plane.Size)],
            Measure.ImaginaryCoherence => [.. Coherency.Select(plane => plane.Imaginary)],
            Measure.Granger => [model!.Granger(options.Pairwise)],
            _ => Spectra(measure, asStatistic),
        };
        return asStatistic ? [.. planes.Select(plane => Array.ConvertAll(plane, Math.Abs))] : planes;
    }

    private double[][] Spectra(Measure measure, bool asStatistic)
    {
        double[] frequencies = welch.Frequencies;
        var planes = new double[frequencies.Length][];
        _ = asStatistic ? model!.Uncertainty : null;
        HostWork.For(planes.Length, bin =>
            planes[bin] =
                new DirectedSpectra(model!, frequencies[bin] / rate) is var spectra && asStatistic
                    ? spectra.Statistics(measure)
                    : spectra.Values(measure)
        );
        return planes;
    }
}
