namespace EegGpu.Groups;

/// <summary>What a group tests against zero in one table: a condition, or one less another.</summary>
internal sealed class Comparison
{
    private readonly MeasureTable table;

    // Indices of the table's conditions, or -1. A result holds both sides, or their difference either way round.
    private readonly int first;
    private readonly int second;
    private readonly int whole;
    private readonly int reversed;

    public Comparison(MeasureTable table, GroupOptions options)
    {
        this.table = table;
        int IndexOf(string? condition) => Array.IndexOf(table.Conditions, condition);
        Name = options.Minus is { } minus ? NameOf(options.Event ?? "", minus) : options.Event ?? "";
        var sides = SidesOf(Name);
        (first, second) = (IndexOf(sides?.First), IndexOf(sides?.Second));
        whole = table.Quantity.IsSigned ? IndexOf(Name) : -1;
        reversed = table.Quantity.IsSigned && sides is var (one, other) ? IndexOf(NameOf(other, one)) : -1;
        Subjects = [.. Enumerable.Range(0, table.Subjects).Where(Covers)];
    }

    public string Name { get; }

    /// <summary>Those who have what it needs.</summary>
    public int[] Subjects { get; }

    public bool CanBeTested => Subjects.Length > 1;

    public static string NameOf(string first, string second) => $"{first} minus {second}";

    /// <summary>Null for a condition that is no difference.</summary>
    public static (string First, string Second)? SidesOf(string condition) =>
        condition.Split(" minus ") is [var one, var other] ? (one, other) : null;

    /// <summary>Null if the subject lacks it.</summary>
    public double[]? Curve(int subject, int item)
    {
        if (table.Curve(subject, first, item) is { } curve && table.Curve(subject, second, item) is { } subtracted)
        {
            for (int time = 0; time < curve.Length; time++)
                curve[time] -= subtracted[time];
            return curve;
        }

        return table.Curve(subject, whole, item)
            ?? table.Curve(subject, reversed, item)?.Select(value => -value).ToArray();
    }

    private bool Covers(int subject) =>
        (table.Holds(subject, first) && table.Holds(subject, second))
        || table.Holds(subject, whole)
        || table.Holds(subject, reversed);
}
