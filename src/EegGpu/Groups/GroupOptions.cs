namespace EegGpu.Groups;

/// <summary>The settings of <see cref="GroupAnalyzer"/>.</summary>
public sealed record GroupOptions
{
    /// <summary>The condition that is tested. By default it is the first, where the results have one or two.</summary>
    [Setting("event")]
    public string? Event { get; init; }

    /// <summary>The condition that it is compared with. Without one it is compared with zero.</summary>
    [Setting("minus")]
    public string? Minus { get; init; }

    /// <summary>Where the window that is tested begins, in seconds; by default at the event.</summary>
    [Setting("from")]
    public double? From { get; init; }

    /// <summary>Where it ends; by default with the shortest result.</summary>
    [Setting("to")]
    public double? To { get; init; }

    /// <summary>How far a subject's source may lie from the middle of a shared one, in metres.</summary>
    [Setting("radius")]
    public double Radius { get; init; } = 0.025;

    /// <summary>How many permutations the test draws.</summary>
    [Setting("surrogates")]
    public int Surrogates { get; init; } = 1999;

    /// <summary>Of those permutations.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>Refuses the values that no results could make right.</summary>
    /// <exception cref="InputException">A value is out of its range.</exception>
    public void Validate()
    {
        if (Radius is not (>= 0.001 and <= 0.2))
            throw new InputException("`Radius` must be from 1 to 200 mm.");
        Require.InRange(Surrogates, 99, 100_000);
        if (From > To || !double.IsFinite((From ?? 0) + (To ?? 0)))
            throw new InputException("`From` and `To` must be times in seconds, with `From` first.");
        if (Minus is not null && Minus == Event)
            throw new InputException("`Minus` names the same condition as `Event`. Give two different ones.");
    }
}
