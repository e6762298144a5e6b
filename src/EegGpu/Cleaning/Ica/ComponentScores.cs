using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Scores components as artefacts. Each condition is a ramp from 0 to 1, a rule is as strong as its weakest condition,
/// and a component is a clear case when a rule reaches the middle of all its ramps.
/// </summary>
internal sealed class ComponentScores(Decomposition ica, Point3?[] directions, double rate, HostThreads threads)
{
    /// <param name="pieces">The EEG as [channel, time].</param>
    /// <param name="eye">Any EOG channels at the same samples.</param>
    /// <param name="heart">Any ECG channels.</param>
    public Decomposition Apply(IReadOnlyList<Matrix> pieces, Matrix eye, Matrix heart)
    {
        Matrix[] activations = [.. pieces.Select(ica.Unmixing.Times)];
        var welch = Welch.For(activations, rate);
        var (spectra, frequencies, courses) = (
            welch.Density(activations, threads),
            welch.Frequencies,
            Standardize(Dense.JoinColumns(ica.Count, activations))
        );
        Matrix withEye = courses.TransposeTimes(Standardize(eye)),
            withHeart = courses.TransposeTimes(Standardize(heart));
        var scores = new double[ica.Count][];
        threads.For(ica.Count, i =>
        {
            double Power(double low, double high) =>
                frequencies
                    .Select((frequency, bin) => frequency >= low && frequency < high ? spectra[i, bin] : 0)
                    .Sum();
            double Best(Matrix correlations) =>
                correlations.ColumnCount == 0 ? 0 : correlations.Row(i).AbsoluteMaximum();
            double total = Power(1, rate),
                slow = Power(1, 5) / total,
                top = Math.Min(45, rate / 2),
                middle = ica.Mixing.ColumnSpan(i).ToArray().Median();
            double[] map = [.. ica.Mixing.ColumnSpan(i).ToArray().Select(value => value - middle)],
                energies = [.. map.Select(value => value * value).OrderDescending()];
            double[] squares =
            [
                .. courses.ColumnSpan(i).ToArray().Select(value => value * value * courses.RowCount - 1),
            ];
            double kurtosis = Dense.Dot(squares, squares) / squares.Length - 2;
            int peak = map.Select(Math.Abs).ToArray().ArgMax();
            scores[i] =
            [
                Math.Max(
                    Ramp(Best(withEye), 0.6, 0.9),
                    Frontal(map, peak) is var frontal && frontal > 0
                        ? Math.Min(frontal, Ocular(map, slow, kurtosis, Best(withEye)))
                        : 0
                ),
                top <= 25
                    ? 0
                    : Math.Min(
                        Ramp(Power(20, top) / (top - 20) / (Power(2, 15) / 13), 1, 3),
                        Ramp(energies.Take(4).Sum() / energies.Sum(), 0.4, 0.7)
                    ),
                Math.Max(
                    Ramp(Best(withHeart), 0.3, 0.7),
                    kurtosis > 3 ? Math.Min(Ramp(kurtosis, 3, 7), Heartbeat(squares)) : 0
                ),
                Ramp(Math.Max(Power(49, 51), Power(59, 61)) / total, 0.3, 0.7),
                map.Length < 8
                    ? 0
                    : Math.Min(
                        Ramp(energies[0] / energies.Sum(), 0.9, 0.98),
                        Ramp(
                            Math.Pow(ica.Mixing[peak, i], 2) / ica.Mixing.Row(peak).Sum(value => value * value),
                            0.3,
                            0.7
                        )
                    ),
            ];
        });
        return ica with
        {
            Scores = Matrix.Build.DenseOfRowArrays(scores),
            Frequencies = frequencies,
            Spectra = spectra,
        };
    }

    private static double Ramp(double value, double from, double to) =>
        double.IsNaN(value) ? 0 : Math.Clamp((value - from) / (to - from), 0, 1);

    /// <summary>[channel, time] as unit columns of zero mean.</summary>
    private static Matrix Standardize(Matrix samples)
    {
        samples.AddToColumns(samples.MeanColumn(), -1);
        var columns = samples.Transpose();
        return columns.ScaleColumns(i =>
            1 / (SignalChecks.Spread(columns.ColumnSpan(i)) * Math.Sqrt(columns.RowCount) + 1e-300)
        );
    }

    /// <summary>A peak at the forehead's lower edge, far above all of the back of the head.</summary>
    private double Frontal(double[] map, int peak)
    {
        double[] back = [.. map.Where((_, channel) => directions[channel]?.Y < 0.1)];
        return directions[peak] is { Y: > 0.5, Z: < 0.5 } && back.Length > 1
            ? Ramp(Math.Abs(map[peak]) / SignalChecks.Spread(back), 3, 7)
            : 0;
    }

    /// <summary>Slow, and either in bursts as blinks are, or following the EOG, or opposite at the temples as glances are.</summary>
    private double Ocular(double[] map, double slow, double kurtosis, double withEye)
    {
        double Temple(int side) =>
            map.Where((_, channel) => directions[channel] is { Y: > 0.3, Z: < 0.4 } place && place.X * side > 0.5)
                .DefaultIfEmpty()
                .MaxBy(Math.Abs);
        double opposed = -Temple(1) * Temple(-1) / map.Max(value => value * value);
        return Math.Min(
            Ramp(slow, 0.3, 0.6),
            Math.Max(
                Math.Max(Ramp(kurtosis, 4, 10), Ramp(withEye, 0.2, 0.5)),
                Math.Min(Ramp(opposed, 0.4, 0.8), Ramp(slow, 0.7, 0.9))
            )
        );
    }

    /// <summary>Narrow spikes that recur 40 to 150 times a minute, from the autocorrelation of the squared activation.</summary>
    private double Heartbeat(double[] squares)
    {
        double At(int lag) =>
            lag >= squares.Length ? 0 : Dense.Dot(squares.AsSpan(lag), squares) / Dense.Dot(squares, squares);
        int step = Math.Max(1, (int)(rate / 100));
        return At((int)(0.08 * rate)) > 0.2
            ? 0
            : Ramp(
                Enumerable.Range(0, (int)(1.1 * rate) / step + 1).Max(i => At((int)(0.4 * rate) + i * step)),
                0.1,
                0.3
            );
    }
}
