namespace EegGpu.Groups;

/// <summary>An unbroken stretch of one item in which every time is significant.</summary>
public sealed class GroupEffect
{
    internal const double Level = 0.05;

    private readonly int first;
    private readonly int last;
    private readonly int peak;

    private GroupEffect(GroupMeasure measure, int item, int first, int last)
    {
        (Measure, Item, this.first, this.last) = (measure, item, first, last);
        int[] times = [.. Enumerable.Range(first, last - first + 1)];
        peak = times.MaxBy(time => Math.Abs(measure.Test!.Means[item, time]));
        PValue = times.Min(time => measure.Test!.PValues[item, time]);
    }

    /// <summary>What it is an effect in.</summary>
    public GroupMeasure Measure { get; }

    /// <summary>Its index among that measure's items.</summary>
    public int Item { get; }

    /// <summary>Its first time, in seconds; NaN for a measure with no time course.</summary>
    public double From => Measure.Times[first];

    /// <summary>Its last.</summary>
    public double To => Measure.Times[last];

    /// <summary>When it is largest.</summary>
    public double PeakTime => Measure.Times[peak];

    /// <summary>Its mean then, in the measure's unit. As the largest of many, it overstates the effect.</summary>
    public double Size => Measure.Test!.Means[Item, peak];

    /// <summary>The lowest in it, corrected.</summary>
    public double PValue { get; }

    internal static IEnumerable<GroupEffect> In(GroupMeasure measure) =>
        Enumerable
            .Range(0, measure.Test is null ? 0 : measure.Items.Count)
            .SelectMany(item => Stretches(measure, item))
            .OrderBy(effect => effect.PValue)
            .ThenByDescending(effect => Math.Abs(effect.Size));

    private static IEnumerable<GroupEffect> Stretches(GroupMeasure measure, int item)
    {
        var test = measure.Test!;
        int SignAt(int time) =>
            time < measure.Times.Count && test.PValues[item, time] <= Level ? Math.Sign(test.Means[item, time]) : 0;
        for (int time = 0; time < measure.Times.Count; time++)
        {
            if (SignAt(time) == 0)
                continue;
            int first = time;
            while (SignAt(time + 1) == SignAt(first))
                time++;
            yield return new GroupEffect(measure, item, first, time);
        }
    }
}
