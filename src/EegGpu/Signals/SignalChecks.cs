using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Catches data that cannot be EEG before an analysis spends time on it.</summary>
internal static class SignalChecks
{
    // Scalp EEG lies far inside these: from a hundredth of a microvolt in a large average to a few millivolts of drift.
    private const double LeastVolts = 1e-10,
        MostVolts = 0.02;

    /// <summary>Each row's standard deviation; zero where it is only rounding.</summary>
    public static double[] Spreads(Matrix samples)
    {
        var rows = samples.Transpose();
        return [.. Enumerable.Range(0, rows.ColumnCount).Select(row => Spread(rows.ColumnSpan(row)))];
    }

    public static double Spread(ReadOnlySpan<double> samples)
    {
        double sum = 0,
            squares = 0;
        foreach (double value in samples)
        {
            sum += value - samples[0];
            squares += (value - samples[0]) * (value - samples[0]);
        }

        return Math.Sqrt(Math.Max(0, squares - sum * sum / samples.Length) / samples.Length);
    }

    /// <summary>The rows that carry no signal next to the others.</summary>
    public static bool[] FindFlat(double[] spreads)
    {
        double typical = spreads.Quantile(0.75);
        return [.. spreads.Select(spread => spread <= 1e-6 * typical)];
    }

    /// <summary>Refuses samples that are not numbers, of a channel from a given sample of an epoch on.</summary>
    public static void RequireFinite(
        ReadOnlySpan<double> samples,
        Recording recording,
        int channel,
        int epoch,
        long first
    )
    {
        if (double.IsFinite(Dense.Dot(samples, samples)))
            return;
        int at = Array.FindIndex(samples.ToArray(), value => !(Math.Abs(value) < 1e100));
        throw new InputException(
            Invariant(
                $"Channel {recording.Channels[channel].Label} holds {samples[at]} at sample {first + at + 1}{(recording.IsEpoched ? $" of epoch {epoch + 1}" : "")} ({recording.TimeOf(first + at):0.###} s). Leave the channel out with `Exclude`, or choose another span with `From` and `To`."
            )
        );
    }

    public static void RequireVolts(double[] spreads)
    {
        double[] live = [.. spreads.Where(spread => spread > 0)];
        if (live.Length == 0)
            throw new InputException(
                "Every channel is flat in the chosen span. Choose another span or other channels, or check how the file was exported."
            );
        double typical = live.Median();
        if (typical is < LeastVolts or > MostVolts)
            throw new InputException(
                Invariant(
                    $"The values cannot be volts: a typical channel varies by {typical:G3}, where EEG varies by about 1e-05. Store volts, or name the file's unit with `Unit` (V, mV, uV or nV)."
                )
            );
    }

    /// <summary>Whether each piece's own channel means hold nine tenths of the energy, as an amplifier's offsets do.</summary>
    public static bool IsMostlyConstant(params Matrix[] pieces) =>
        pieces.Sum(piece => piece.MeanColumn().Sum(mean => mean * mean) * piece.ColumnCount)
        > 0.9 * pieces.Sum(piece => piece.Energy());
}
