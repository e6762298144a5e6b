using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>Says how well one dipole in the brain explains a map, by a scan of a three-shell sphere.</summary>
internal sealed class BrainDipoles
{
    // A dipole has six unknowns, so it would fit almost any map on fewer electrodes than this.
    private const int FewestElectrodes = 12;

    // In metres. The nearest point of such a grid leaves a few percent of a dipole's map.
    private const double Spacing = 0.008;

    // The heart's field comes up the neck, and the dipoles that best imitate it lie at the sphere's centre or beneath
    // it. In shares of the radius: the half width and the top of that column, and the floor of the brain around it.
    private const double NeckRadius = 0.3;
    private const double NeckTop = 0.25;
    private const double CerebrumFloor = -0.45;

    private readonly int[] placed;
    private readonly Lazy<(Matrix[] Fields, bool[] IsInBrain)>? grid;

    /// <param name="directions">Of each electrode from the head's centre, where known.</param>
    public BrainDipoles(Point3?[] directions)
    {
        placed = [.. Enumerable.Range(0, directions.Length).Where(channel => directions[channel] is not null)];
        if (placed.Length >= FewestElectrodes)
            grid = new(() => Grid([.. directions.OfType<Point3>()]));
    }

    /// <summary>
    /// The share of a map's variance that its best dipole leaves; 1 if that lies outside the brain, and null where the
    /// electrodes cannot tell.
    /// </summary>
    public double? Unexplained(ReadOnlySpan<double> map)
    {
        if (grid is null)
            return null;
        var values = Dense.Zeros(placed.Length, 1);
        for (int i = 0; i < placed.Length; i++)
            values[i, 0] = map[placed[i]];
        values = AverageReferenced(values);

        var (fields, isInBrain) = grid.Value;
        double[] explained = Array.ConvertAll(fields, field => field.TransposeTimes(values).Energy());
        int best = explained.ArgMax();
        return isInBrain[best] ? 1 - explained[best] / values.Energy() : 1;
    }

    /// <summary>For each point, an orthonormal basis of what its dipoles give, as [electrode, axis].</summary>
    private static (Matrix[], bool[]) Grid(Point3[] directions)
    {
        var scalp = Sphere.Standard;
        var head = new ThreeShellModel(scalp, [.. directions.Select(scalp.At)], Spacing);
        var gains = AverageReferenced(head.GainsAt(head.Points));
        Matrix[] fields = [.. head.Points.Select((_, point) => gains.ColumnRange(3 * point, 3).Orthonormalize())];
        return (fields, Array.ConvertAll(head.Points, point => IsInBrain((point - scalp.Centre) / scalp.Radius)));
    }

    private static bool IsInBrain(Point3 place)
    {
        bool isInNeck = double.Hypot(place.X, place.Y) < NeckRadius && place.Z < NeckTop;
        return place.Z > CerebrumFloor && !isInNeck;
    }

    private static Matrix AverageReferenced(Matrix maps)
    {
        var byMap = maps.Transposed();
        byMap.CentreRows();
        return byMap.Transposed();
    }
}
