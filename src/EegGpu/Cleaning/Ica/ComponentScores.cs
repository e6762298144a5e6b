using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning.Ica;

/// <summary>Measures each component's spectrum and time course, for <see cref="ArtefactRules"/> to score.</summary>
/// <param name="ica">The components.</param>
/// <param name="directions">Of each electrode from the head's centre, where known.</param>
/// <param name="rate">Hertz.</param>
/// <param name="threads">Share the components.</param>
internal sealed class ComponentScores(Decomposition ica, Point3?[] directions, double rate, HostThreads threads)
{
    // Keeps a constant signal from dividing by zero.
    private const double TinyNorm = 1e-300;

    /// <summary>The decomposition with its scores and spectra.</summary>
    /// <param name="pieces">The EEG as [channel, time].</param>
    /// <param name="eye">Any EOG channels at the same samples, as [channel, time]. They are centred in place.</param>
    /// <param name="heart">Any ECG channels, likewise.</param>
    public Decomposition Apply(IReadOnlyList<Matrix> pieces, Matrix eye, Matrix heart)
    {
        Matrix[] activations = [.. pieces.Select(ica.Unmixing.Times)];
        var welch = Welch.For(activations, rate);
        var spectra = welch.Density(activations, threads);
        double[] frequencies = welch.Frequencies;

        var courses = Standardize(Dense.JoinColumns(ica.Count, activations));
        var withEye = courses.TransposeTimes(Standardize(eye));
        var withHeart = courses.TransposeTimes(Standardize(heart));

        var scores = new double[ica.Count][];
        var mayBeDischarges = new bool[ica.Count];
        var dipoles = new BrainDipoles(directions);
        threads.For(ica.Count, Score);
        return ica with
        {
            Scores = Matrix.Build.DenseOfRowArrays(scores),
            Frequencies = frequencies,
            Spectra = spectra,
            Warnings = [.. ica.Warnings, .. Enumerable.Range(0, ica.Count).Where(i => mayBeDischarges[i]).Select(Kept)],
        };

        void Score(int component)
        {
            var rules = new ArtefactRules(
                new ComponentMap(ica.Mixing, component, directions),
                new ComponentCourse(courses.ColumnSpan(component), rate),
                new ComponentSpectrum(frequencies, spectra.Row(component).ToArray(), rate),
                eogCorrelation: BestCorrelation(withEye, component),
                ecgCorrelation: BestCorrelation(withHeart, component),
                unexplained: new(() => dipoles.Unexplained(ica.Mixing.ColumnSpan(component)))
            );
            scores[component] = rules.Scores();
            mayBeDischarges[component] = rules.MayBeDischarges;
        }
    }

    private static string Kept(int component) =>
        $"Component {component + 1} has spikes that recur as a heartbeat does, but it may come from the brain, "
        + "as periodic discharges do. It does not count as an artefact: look at it in the report.";

    /// <summary>The largest size in a row of [component, channel]; zero without channels.</summary>
    private static double BestCorrelation(Matrix correlations, int component) =>
        correlations.ColumnCount == 0 ? 0 : correlations.Row(component).AbsoluteMaximum();

    /// <summary>[signal, time] as [time, signal], in columns of mean 0 and length 1.</summary>
    private static Matrix Standardize(Matrix samples)
    {
        samples.CentreRows();
        var columns = samples.Transposed();
        double Norm(int signal) => SignalChecks.Spread(columns.ColumnSpan(signal)) * Math.Sqrt(columns.RowCount);
        return columns.ScaleColumns(signal => 1 / (Norm(signal) + TinyNorm));
    }
}
