using EegGpu.Connectivity;

namespace EegGpu.Groups;

/// <summary>A kind of value.</summary>
/// <param name="Name">As <see cref="GroupMeasure.Name"/>.</param>
/// <param name="Unit">In SI.</param>
/// <param name="IsSigned">Whether it is as likely under zero as over it when nothing happens.</param>
internal sealed record Quantity(string Name, string Unit, bool IsSigned)
{
    public static Quantity Voltage { get; } = new("voltage", "V", IsSigned: true);
    public static Quantity Moment { get; } = new("moment", "A m", IsSigned: true);
    public static Quantity PowerChange { get; } = new("power_change", "dB", IsSigned: true);
    public static Quantity LobeActivity { get; } = new("lobe_activity", "vectors", IsSigned: false);
}

/// <summary>Evenly spaced times. One value with no time has a rate of NaN.</summary>
/// <param name="Rate">In hertz.</param>
/// <param name="First">The first time, in samples from the event.</param>
/// <param name="Count">How many there are.</param>
internal readonly record struct TimeAxis(double Rate, long First, int Count)
{
    public static TimeAxis None { get; } = new(double.NaN, 0, 1);

    public static TimeAxis Of(IReadOnlyList<double> times)
    {
        if (times.Count < 2)
            return None;
        double rate = Math.Round((times.Count - 1) / (times[^1] - times[0]), 4);
        return new TimeAxis(rate, (long)Math.Round(times[0] * rate), times.Count);
    }
}

/// <summary>An electrode or a lobe, known by its label; or one result's source, known by its place.</summary>
internal sealed class Signal(string label)
{
    /// <summary>A source gets its label when it is matched, and keeps none if no other subject shares it.</summary>
    public string Label { get; set; } = label;

    /// <summary>What its waveform is multiplied by, so that it points the way that the others do.</summary>
    public int Sign { get; set; } = 1;

    /// <summary>In the head frame.</summary>
    public Point3? Position { get; init; }

    public Point3? Mni { get; init; }

    /// <summary>Zero if unknown.</summary>
    public Point3 Orientation { get; init; }

    public string? Region { get; init; }
}

/// <summary>What the rows of an observation stand for.</summary>
internal enum Rows
{
    Signals,
    Pairs,
    DirectedPairs,
}

/// <summary>One result's values of one quantity in one condition.</summary>
/// <param name="Quantity">What they are.</param>
/// <param name="Condition">Its name.</param>
/// <param name="Signals">Those that they are of, or that the links join.</param>
/// <param name="Axis">Their times.</param>
/// <param name="Read">[row, time].</param>
internal sealed record Observation(
    Quantity Quantity,
    string Condition,
    Signal[] Signals,
    TimeAxis Axis,
    ValueReader Read
)
{
    public Rows Rows { get; init; }

    /// <summary>Each row's name. It is empty for a source that is not shared, and for a link of one.</summary>
    public IEnumerable<string> Items =>
        Rows == Rows.Signals
            ? Signals.Select(signal => signal.Label)
            : MeasureResult.Pairs(Signals.Length, Rows == Rows.DirectedPairs).Select(LinkName);

    public int SignOf(int row) => Quantity == Quantity.Moment ? Signals[row].Sign : 1;

    private string LinkName(int pair)
    {
        var (from, to) = (Signals[pair / Signals.Length].Label, Signals[pair % Signals.Length].Label);
        if (from == "" || to == "")
            return "";
        if (Rows == Rows.DirectedPairs)
            return $"{from} -> {to}";
        return StringComparer.OrdinalIgnoreCase.Compare(from, to) <= 0 ? $"{from} - {to}" : $"{to} - {from}";
    }
}
