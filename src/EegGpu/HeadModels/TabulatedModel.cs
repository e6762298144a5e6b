using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>A user's lead field on a recording's channels. Between its points the gain is a moving least-squares quadratic.</summary>
internal sealed class TabulatedModel : ForwardModel
{
    private const int Support = 64,
        Terms = 10;

    private readonly float[] gains;
    private readonly PointIndex index;
    private readonly double spacing;

    public TabulatedModel(LeadField leadField, IReadOnlyList<string> labels)
    {
        int[] columns = [.. labels.Select(ChannelLabels.Finder(leadField.Labels))];
        (Points, ChannelCount) = (leadField.Points, labels.Count);
        gains = new float[checked(Points.Length * 3 * Stride)];
        double squares = 0;
        for (int row = 0; row < 3 * Points.Length; row++)
        for (int channel = 0; channel < columns.Length; channel++)
            squares += Math.Pow(
                gains[row * Stride + channel] = leadField.Gains[row * leadField.Labels.Count + columns[channel]],
                2
            );
        if (!(squares > 0 && double.IsFinite(squares)))
            throw new InputException(
                "The lead field is zero, or holds values that are not numbers. Compute it again, leaving out points outside the brain."
            );

        index = new PointIndex(Points);
        var pair = new int[Math.Min(2, Points.Length)];
        spacing = Math.Max(
            1e-4,
            Points
                .Where((_, i) => i % (Points.Length / 500 + 1) == 0)
                .Select(point =>
                {
                    index.Find(point, pair);
                    return point.DistanceTo(Points[pair[^1]]);
                })
                .Median()
        );
    }

    public override Point3[] Points { get; }

    public override int ChannelCount { get; }

    public override string Description =>
        Invariant($"given lead field, {Points.Length:N0} points {spacing * 1e3:0.#} mm apart");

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
                for (int channel = 0, row = (3 * nearest[k] + axis) * Stride; channel < column.Length; channel++)
                    column[channel] += weights[k] * gains[row + channel];
            }
        }

        return result;
    }

    public override Point3 Confine(Point3 place)
    {
        // Half a cube's diagonal: no place inside a regular grid is farther from a point.
        double reach = 0.87 * spacing;
        var nearest = Points[index.Nearest(place)];
        return place.DistanceTo(nearest) <= reach ? place : nearest + (place - nearest).Unit * reach;
    }

    /// <summary>The weights of the neighbours in the value, at the place, of a quadratic fitted to them.</summary>
    private double[] Weights(Point3 place, int[] nearest)
    {
        Matrix basis = Dense.Zeros(nearest.Length, Terms),
            weighted = basis.Clone();
        double closest = place.DistanceTo(Points[nearest[0]]) / spacing;
        for (int k = 0; k < nearest.Length; k++)
        {
            var (x, y, z) = (Points[nearest[k]] - place) / spacing;
            double closeness = Math.Exp(-2 * (x * x + y * y + z * z - closest * closest));
            double[] terms = [1, x, y, z, x * x, y * y, z * z, x * y, x * z, y * z];
            for (int term = 0; term < Terms; term++)
                (basis[k, term], weighted[k, term]) = (terms[term], closeness * terms[term]);
        }

        // On a cortical sheet some terms are not determined; the penalty keeps those at zero.
        var normal = weighted.TransposeTimes(basis) + Matrix.Build.DenseDiagonal(Terms, Terms, term => term == 0 ? 0
                : term < 4 ? 1e-5
                : 1e-4);
        return weighted.Times(normal.SolveRidge(ConstantTerm)).AsColumnMajorArray();
    }

    private static Matrix ConstantTerm => Matrix.Build.Dense(Terms, 1, (term, _) => term == 0 ? 1 : 0);
}
