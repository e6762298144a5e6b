using System.Globalization;
using EegGpu.Formats.Writing;
using EegGpu.Recordings;

namespace EegGpu.Formats.Edf;

/// <summary>
/// How one channel's values become integers. The physical range is as the header's eight letters give it.
/// </summary>
internal sealed class EdfScale
{
    private const int FieldWidth = 8;

    private readonly double gain;
    private readonly double low;
    private readonly bool isCode;

    /// <param name="channel">Its type gives its unit.</param>
    /// <param name="range">Its least and greatest finite value; the wrong way round if it has none.</param>
    /// <param name="format">Of the integers.</param>
    public EdfScale(Channel channel, (double Least, double Most) range, NumberFormat format)
    {
        gain = WriteJob.MicrovoltsIfElectrode(channel);
        DigitalMax = (1 << (8 * format.Size - 1)) - 1;
        var (least, most) = range.Least <= range.Most ? (range.Least * gain, range.Most * gain) : (0, 0);

        // Trigger codes are stored as they are, since readers take them for bits.
        isCode = channel.Type == "stim";
        if (isCode)
            (least, most) = (DigitalMin, DigitalMax);
        else if (least == most)
            most = least + Math.Max(1, Math.Abs(least));
        PhysicalMin = Outward(least, Math.Floor);
        PhysicalMax = Outward(most, Math.Ceiling);
        low = double.Parse(PhysicalMin, CultureInfo.InvariantCulture);
        Step = (double.Parse(PhysicalMax, CultureInfo.InvariantCulture) - low) / ((double)DigitalMax - DigitalMin);
    }

    public int DigitalMax { get; }

    public int DigitalMin => -DigitalMax - 1;

    public string PhysicalMin { get; }

    public string PhysicalMax { get; }

    /// <summary>In the channel's unit in the file.</summary>
    public double Step { get; }

    /// <summary>What is not a number becomes the value nearest zero. Only the lowest bytes count.</summary>
    public int Digital(double value)
    {
        double physical = double.IsFinite(value) ? value * gain : 0;
        return isCode
            ? (int)Math.Round(physical)
            : (int)Math.Clamp(Math.Round((physical - low) / Step) + DigitalMin, DigitalMin, DigitalMax);
    }

    /// <summary>With as many digits as fit, rounded away from the samples.</summary>
    private static string Outward(double value, Func<double, double> round)
    {
        int magnitude = value == 0 ? 0 : (int)Math.Floor(Math.Log10(Math.Abs(value)));
        for (int digits = FieldWidth; ; digits--)
        {
            double unit = Math.Pow(10, magnitude - digits + 1);
            double rounded = round(value / unit) * unit;
            string plain = rounded.ToString(
                "0.".PadRight(2 + Math.Clamp(digits - 1 - magnitude, 0, 99), '#'),
                CultureInfo.InvariantCulture
            );
            string scientific = rounded.ToString("0.#######E0", CultureInfo.InvariantCulture);
            if (plain.Length <= FieldWidth)
                return plain;
            if (magnitude is < -3 or > 6 && scientific.Length <= FieldWidth)
                return scientific;
        }
    }
}
