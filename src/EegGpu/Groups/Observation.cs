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
internal readonly record struct TimeAxis(double Rate, long First)
{
    public static TimeAxis None { get; } = new(double.NaN, 0);

    public static TimeAxis Of(IReadOnlyList<double> times)
    {
        if (times.Count < 2)
            return None;
        double rate = Math.Round((times.Count - 1) / (times[^1] - times[0]), 4);
        return new TimeAxis(rate, (long)Math.Round(times[0] * rate));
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

/// <summary>One result's values of one item in one condition.</summary>
/// <param name="Quantity">What they are.</param>
/// <param name="Condition">Its name.</param>
/// <param name="From">The item, or where a link begins.</param>
/// <param name="Axis">Their times.</param>
/// <param name="Values">At each.</param>
internal sealed record Observation(Quantity Quantity, string Condition, Signal From, TimeAxis Axis, float[] Values)
{
    /// <summary>Where a link ends.</summary>
    public Signal? To { get; init; }

    public bool IsDirected { get; init; }

    /// <summary>Empty for a source that is not shared, and for a link of one.</summary>
    public string Item =>
        To switch
        {
            null => From.Label,
            _ when From.Label == "" || To.Label == "" => "",
            _ when IsDirected => $"{From.Label} -> {To.Label}",
            _ => string.Join(" - ", new[] { From.Label, To.Label }.Order(StringComparer.OrdinalIgnoreCase)),
        };

    public int Sign => Quantity == Quantity.Moment ? From.Sign : 1;
}
