using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Cleaning.Ica;

/// <summary>The shape of one component on the scalp. Its map is taken less its median.</summary>
internal sealed class ComponentMap
{
    // The regions are choices, on the unit sphere with x to the right, y to the front and z up.
    private const double ForeheadLeastY = 0.5;
    private const double ForeheadMostZ = 0.5;
    private const double BackMostY = 0.1;
    private const double TempleLeastX = 0.5;
    private const double TempleLeastY = 0.3;
    private const double TempleMostZ = 0.4;

    private readonly Matrix mixing;
    private readonly int component;
    private readonly Point3?[] directions;
    private readonly double[] values;
    private readonly double[] descendingEnergies;
    private readonly int peak;

    /// <param name="mixing">[channel, component], for activations of variance 1.</param>
    /// <param name="component">Which column.</param>
    /// <param name="directions">Of each electrode from the head's centre, where known.</param>
    public ComponentMap(Matrix mixing, int component, Point3?[] directions)
    {
        this.mixing = mixing;
        this.component = component;
        this.directions = directions;
        double median = mixing.ColumnSpan(component).ToArray().Median();
        values = [.. mixing.ColumnSpan(component).ToArray().Select(value => value - median)];
        descendingEnergies = [.. values.Select(value => value * value).OrderDescending()];
        peak = values.Select(Math.Abs).ToArray().ArgMax();
    }

    public int Electrodes => values.Length;

    /// <summary>The share of the map's energy that its strongest electrodes hold.</summary>
    public double ShareOfStrongest(int electrodes) =>
        descendingEnergies.Take(electrodes).Sum() / descendingEnergies.Sum();

    /// <summary>How much of all that the peak's electrode records is this component.</summary>
    public double ShareOfPeakElectrodesVariance() =>
        Math.Pow(mixing[peak, component], 2) / mixing.Row(peak).Sum(value => value * value);

    /// <summary>
    /// The peak over the spread at the back of the head; zero unless the peak is at the forehead's lower edge.
    /// </summary>
    public double ForeheadOverBack()
    {
        double[] back = ValuesWhere(direction => direction.Y < BackMostY);
        bool peaksAtForehead = directions[peak] is { Y: > ForeheadLeastY, Z: < ForeheadMostZ };
        return peaksAtForehead && back.Length > 1 ? Math.Abs(values[peak]) / SignalChecks.Spread(back) : 0;
    }

    /// <summary>Up to 1, where the two temples are the map's extremes and have opposite signs.</summary>
    public double TempleOpposition()
    {
        double right = StrongestAtTemple(side: 1);
        double left = StrongestAtTemple(side: -1);
        return -right * left / values.Max(value => value * value);
    }

    /// <summary>Zero if no electrode is there.</summary>
    private double StrongestAtTemple(int side)
    {
        bool IsAtTemple(Point3 direction) =>
            direction is { Y: > TempleLeastY, Z: < TempleMostZ } && direction.X * side > TempleLeastX;
        return ValuesWhere(IsAtTemple).DefaultIfEmpty().MaxBy(Math.Abs);
    }

    private double[] ValuesWhere(Func<Point3, bool> isInRegion) =>
        [.. values.Where((_, channel) => directions[channel] is { } direction && isInRegion(direction))];
}
