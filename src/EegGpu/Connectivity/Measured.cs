using EegGpu.Connectivity.Surrogates;

namespace EegGpu.Connectivity;

/// <summary>A measure with its plain test, before its links are judged.</summary>
/// <param name="Measure">Which.</param>
/// <param name="Values">As <see cref="MeasureResult.Values"/>.</param>
/// <param name="Strengths">[source, target].</param>
internal sealed record Measured(Measure Measure, NdArray<float> Values, double[] Strengths)
{
    /// <summary>[source, target]; null if the links were not tested.</summary>
    public double[]? LinkPValues { get; init; }

    /// <summary>Shaped like the values.</summary>
    public NdArray<float>? PValues { get; init; }

    /// <summary>A measure with one value for each [source, target].</summary>
    public static Measured OfPairs(Measure measure, double[] values, double[]? pValues)
    {
        int signals = (int)Math.Sqrt(values.Length);
        NdArray<float> Square(double[] pairs) => new(Array.ConvertAll(pairs, value => (float)value), signals, signals);
        return new Measured(measure, Square(values), values)
        {
            LinkPValues = pValues,
            PValues = pValues is null ? null : Square(pValues),
        };
    }

    /// <summary>A measure with frequencies, and with times too if it has four axes.</summary>
    public static Measured OfCells(Measure measure, LinkGrid grid, float[] cells, int axes, Chances? chances) =>
        new(measure, grid.Arrange(cells, axes), grid.PeakOfBandMean(cells))
        {
            LinkPValues = chances?.Links,
            PValues = chances?.Cells is { } pValues ? grid.Arrange(pValues, axes) : null,
        };

    /// <summary>A link must then pass both tests.</summary>
    public Measured AlsoRequiring(double[] pValues) =>
        this with
        {
            LinkPValues = [.. LinkPValues!.Zip(pValues, Math.Max)],
        };

    public MeasureResult Judged(LinkTest? test) => new(Measure, Values, Strengths, test) { PValues = PValues };
}
