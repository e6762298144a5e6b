using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>
/// A user's lead field on a recording's channels. Between its points the gain is a moving least-squares quadratic
/// (Lancaster and Salkauskas 1981).
/// </summary>
internal sealed class TabulatedModel : ForwardModel
{
    // The quadratic is fitted to this many of the nearest points: a cube of four a side, on a regular grid.
    private const int Support = 64;

    // Its terms are a constant, three linear ones and six of the second degree.
    private const int Terms = 10;
    private const int FirstQuadraticTerm = 4;

    // On a cortical sheet some terms are not determined; these penalties keep those at zero.
    private const double LinearPenalty = 1e-5;
    private const double QuadraticPenalty = 1e-4;

    // Half a cube's diagonal, in spacings: no place inside a regular grid is farther from a point.
    private const double Reach = 0.87;

    // The spacing is measured at up to this many points. The least, in metres, keeps it above zero if they coincide.
    private const int SpacingProbes = 500;
    private const double LeastSpacing = 1e-4;

    // [point, axis, channel], with the channels padded to the lanes.
    private readonly float[] gains;
    private readonly PointIndex index;
    private readonly double spacing;

    public TabulatedModel(LeadField leadField, IReadOnlyList<string> labels)
    {
        Points = leadField.Points;
        ChannelCount = labels.Count;
        gains = PickChannels(leadField, labels, Stride);
        index = new PointIndex(Points);
        spacing = MedianSpacing(Points, index);
        Description = Invariant($"{leadField.Model}, {Points.Length:N0} points {spacing * 1e3:0.#} mm apart");
        PlaceError = leadField.Anatomy is { IsTemplate: true } ? OtherHeadError : OwnHeadError;
    }

    public override Point3[] Points { get; }

    public override int ChannelCount { get; }

    public override double PlaceError { get; }

    public override string Description { get; }

    private int Stride => Layout.PadToLanes(ChannelCount);

    public override Buffer<float> GridGains(Workspace workspace) => workspace.Upload<float>(gains);

    public override Matrix GainsAt(IReadOnlyList<Point3> places)
    {
        var result = Dense.Zeros(ChannelCount, 3 * places.Count);
        var nearest = new int[Math.Min(Support, Points.Length)];
        for (int i = 0; i < places.Count; i++)
        {
            index.Find(places[i], nearest);
            double[] weights = Weights(places[i], nearest);
            for (int axis = 0; axis < 3; axis++)
            {
                var column = result.ColumnSpan(3 * i + axis);
                for (int k = 0; k < nearest.Length; k++)
                {
                    int row = (3 * nearest[k] + axis) * Stride;
                    for (int channel = 0; channel < column.Length; channel++)
                        column[channel] += weights[k] * gains[row + channel];
                }
            }
        }

        return result;
    }

    public override Point3 Confine(Point3 place)
    {
        double reach = Reach * spacing;
        var nearest = Points[index.Nearest(place)];
        return place.DistanceTo(nearest) <= reach ? place : nearest + (place - nearest).Unit * reach;
    }

    /// <summary>The gains of the labelled channels, in their order.</summary>
    private static float[] PickChannels(LeadField leadField, IReadOnlyList<string> labels, int stride)
    {
        int[] columns = [.. labels.Select(ChannelLabels.Finder(leadField.Labels))];
        int rows = 3 * leadField.Points.Length;
        var picked = new float[checked(rows * stride)];
        double energy = 0;
        for (int row = 0; row < rows; row++)
        {
            for (int channel = 0; channel < columns.Length; channel++)
            {
                float gain = leadField.Gains[row * leadField.Labels.Count + columns[channel]];
                picked[row * stride + channel] = gain;
                energy += Math.Pow(gain, 2);
            }
        }

        if (energy > 0 && double.IsFinite(energy))
            return picked;
        throw new InputException(
            "The lead field is zero, or holds values that are not numbers. "
                + "Compute it again, leaving out points outside the brain."
        );
    }

    /// <summary>The typical distance from a point to its nearest neighbour.</summary>
    private static double MedianSpacing(Point3[] points, PointIndex index)
    {
        var selfAndNeighbour = new int[Math.Min(2, points.Length)];
        int step = points.Length / SpacingProbes + 1;
        List<double> distances = [];
        for (int i = 0; i < points.Length; i += step)
        {
            index.Find(points[i], selfAndNeighbour);
            distances.Add(points[i].DistanceTo(points[selfAndNeighbour[^1]]));
        }

        return Math.Max(LeastSpacing, distances.Median());
    }

    private static double Penalty(int term) =>
        term switch
        {
            0 => 0,
            < FirstQuadraticTerm => LinearPenalty,
            _ => QuadraticPenalty,
        };

    /// <summary>The weights of the neighbours in the value, at the place, of a quadratic fitted to them.</summary>
    private double[] Weights(Point3 place, int[] nearest)
    {
        // Both are [neighbour, term].
        var basis = Dense.Zeros(nearest.Length, Terms);
        var weighted = Dense.Zeros(nearest.Length, Terms);
        double closest = place.DistanceTo(Points[nearest[0]]) / spacing;
        for (int k = 0; k < nearest.Length; k++)
        {
            var (x, y, z) = (Points[nearest[k]] - place) / spacing;

            // A Gaussian of half a spacing, scaled to 1 at the nearest point.
            double closeness = Math.Exp(-2 * (x * x + y * y + z * z - closest * closest));
            double[] terms = [1, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z];
            for (int term = 0; term < Terms; term++)
            {
                basis[k, term] = terms[term];
                weighted[k, term] = closeness * terms[term];
            }
        }

        // The place is the quadratic's origin, so the value there is its constant term.
        var constantTerm = Dense.Zeros(Terms, 1);
        constantTerm[0, 0] = 1;
        var normal = weighted.TransposeTimes(basis) + Matrix.Build.DenseDiagonal(Terms, Terms, Penalty);
        return weighted.Times(normal.SolveRidge(constantTerm)).AsColumnMajorArray();
    }
}
