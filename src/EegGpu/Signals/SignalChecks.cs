using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>Catches data that cannot be EEG before an analysis spends time on it.</summary>
internal static class SignalChecks
{
    // Scalp EEG lies far inside these: from a hundredth of a microvolt in a large average to millivolts of drift.
    private const double LeastVolts = 1e-10;
    private const double MostVolts = 0.02;

    // Beside a live channel, a spread this small is only rounding.
    private const double FlatShare = 1e-6;

    // The typical channel is taken above the median, so that it is still a live one when half are flat.
    private const double TypicalQuantile = 0.75;

    // A value this large is as useless as infinity: its square's sums overflow.
    private const double LargestValue = 1e100;

    private const double ConstantShare = 0.9;

    /// <summary>The standard deviation of each row of [channel, time].</summary>
    public static double[] Spreads(Matrix samples)
    {
        var rows = samples.Transposed();
        return [.. Enumerable.Range(0, rows.ColumnCount).Select(row => Spread(rows.ColumnSpan(row)))];
    }

    /// <summary>The standard deviation. It is taken about the first sample, so a constant gives exactly zero.</summary>
    public static double Spread(ReadOnlySpan<double> samples)
    {
        double sum = 0;
        double squares = 0;
        foreach (double value in samples)
        {
            double shifted = value - samples[0];
            sum += shifted;
            squares += shifted * shifted;
        }

        return Math.Sqrt(Math.Max(0, squares - sum * sum / samples.Length) / samples.Length);
    }

    /// <summary>The rows that carry no signal next to the others.</summary>
    public static bool[] FindFlat(double[] spreads)
    {
        double typical = spreads.Quantile(TypicalQuantile);
        return [.. spreads.Select(spread => spread <= FlatShare * typical)];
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

        int at = Array.FindIndex(samples.ToArray(), value => !(Math.Abs(value) < LargestValue));
        string ofEpoch = recording.IsEpoched ? $" of epoch {epoch + 1}" : "";
        string place = Invariant($"sample {first + at + 1}{ofEpoch} ({recording.TimeOf(first + at):0.###} s)");
        throw new InputException(
            Invariant($"Channel {recording.Channels[channel].Label} holds {samples[at]} at {place}. ")
                + "Leave the channel out with `Exclude`, or choose another span with `From` and `To`."
        );
    }

    public static void RequireVolts(double[] spreads)
    {
        double[] live = [.. spreads.Where(spread => spread > 0)];
        if (live.Length == 0)
        {
            throw new InputException(
                "Every channel is flat in the chosen span. "
                    + "Choose another span or other channels, or check how the file was exported."
            );
        }

        double typical = live.Median();
        if (typical is < LeastVolts or > MostVolts)
        {
            throw new InputException(
                Invariant($"The values cannot be volts: a typical channel varies by {typical:G3}, ")
                    + "where EEG varies by about 1e-05. "
                    + "Store volts, or name the file's unit with `Unit` (V, mV, uV or nV)."
            );
        }
    }

    /// <summary>Whether the channels' means hold nine tenths of the energy, as an amplifier's offsets do.</summary>
    public static bool IsMostlyConstant(params Matrix[] pieces)
    {
        double constant = pieces.Sum(piece => piece.MeanColumn().Sum(mean => mean * mean) * piece.ColumnCount);
        return constant > ConstantShare * pieces.Sum(piece => piece.Energy());
    }
}
