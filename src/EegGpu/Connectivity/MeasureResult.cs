namespace EegGpu.Connectivity;

/// <summary>The link from one signal to another, or between the two.</summary>
public sealed class Link
{
    internal Link() { }

    /// <summary>The driver's index among the result's names.</summary>
    public int Source { get; internal init; }

    /// <summary>The driven signal's.</summary>
    public int Target { get; internal init; }

    /// <summary>
    /// The measure's mean over the band; for an adaptive model, that mean's peak over time. In a contrast it is the
    /// difference of two.
    /// </summary>
    public double Strength { get; internal init; }

    /// <summary>NaN if links were not tested.</summary>
    public double PValue { get; internal init; }

    /// <summary>At the false-discovery rate, over all the measure's links; null if they were not tested.</summary>
    public bool? IsSignificant { get; internal init; }

    /// <summary>
    /// It passed its test, but is not called significant because something else in the data could have made it. The
    /// result's warnings say what.
    /// </summary>
    public bool IsWithheld { get; internal init; }
}

/// <summary>One measure between every pair of signals.</summary>
public sealed class MeasureResult
{
    /// <param name="measure">Which.</param>
    /// <param name="values">As <see cref="Values"/>.</param>
    /// <param name="strengths">[source, target].</param>
    /// <param name="test">Null if links were not tested.</param>
    internal MeasureResult(Measure measure, NdArray<float> values, double[] strengths, LinkTest? test)
    {
        Measure = measure;
        Values = values;
        Strengths = strengths;
        Test = test;
    }

    /// <summary>Which measure this is.</summary>
    public Measure Measure { get; }

    /// <summary>[source, target, frequency, time], without the axes that the measure lacks. Not squared.</summary>
    public NdArray<float> Values { get; }

    /// <summary>Shaped like the values, and from before any safeguard; null if they were not tested.</summary>
    public NdArray<float>? PValues { get; internal init; }

    /// <summary>If not, a pair is listed once.</summary>
    public bool IsDirected => Measure.IsDirected();

    /// <summary>Whether the values' third axis is the result's frequencies.</summary>
    public bool HasFrequencies => Values.Shape.Count > 2 && Measure != Measure.ZeroLag;

    /// <summary>Whether the values' last axis is the result's times.</summary>
    public bool HasTimes => Values.Shape.Count == 4 || Measure == Measure.ZeroLag;

    /// <summary>Whether the links have p-values.</summary>
    public bool IsTested => Test is not null;

    /// <summary>Every pair, strongest first. The phase slope index lists a pair in the direction that leads.</summary>
    public IReadOnlyList<Link> Links =>
        field ??= [
            .. Pairs(Count, IsDirected)
                .Where(IsListed)
                .Select(LinkOf)
                .OrderByDescending(link => Math.Abs(link.Strength)),
        ];

    internal int Count => Values.Shape[0];

    internal double[] Strengths { get; }

    /// <summary>For a contrast, the strengths in each of its two conditions; else empty.</summary>
    internal double[][] ByCondition { get; init; } = [];

    internal LinkTest? Test { get; }

    /// <summary>The places in [source, target] of the pairs that can be a link.</summary>
    internal static IEnumerable<int> Pairs(int signals, bool isDirected)
    {
        for (int source = 0; source < signals; source++)
        {
            for (int target = isDirected ? 0 : source; target < signals; target++)
            {
                if (target != source)
                    yield return source * signals + target;
            }
        }
    }

    private bool IsListed(int pair) => Measure != Measure.Psi || Strengths[pair] >= 0;

    private Link LinkOf(int pair) =>
        new()
        {
            Source = pair / Count,
            Target = pair % Count,
            Strength = Strengths[pair],
            PValue = Test?.PValues[pair] ?? double.NaN,
            IsSignificant = Test?.Significant[pair],
            IsWithheld = Test?.Withheld[pair] ?? false,
        };
}
