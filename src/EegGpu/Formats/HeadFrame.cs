using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Formats;

/// <summary>Works out the unit and the axes of a file's positions, from the positions themselves.</summary>
internal static class HeadFrame
{
    // The radii, in metres, that count as a head. They span less than a factor of ten, so only one unit can fit.
    private const double SmallestHead = 0.04;
    private const double LargestHead = 0.14;

    // The radii that count as a unit sphere, which is a common way to give an idealized head and needs no warning.
    private const double SmallestUnitSphere = 0.8;
    private const double LargestUnitSphere = 1.3;

    // A point is a stray beyond this many times the median distance from the middle. A choice.
    private const double StrayDistance = 3;

    // To tell where the nose points: how many standard labels it takes, and how well they must then agree with their
    // standard places, as a mean cosine (about 32 degrees). Both are choices.
    private const int FewestStandardLabels = 4;
    private const double LeastAgreement = 0.85;

    private static readonly double[] LengthUnits = [1, 1e-2, 1e-3];

    // Each fiducial's spellings, in order of preference.
    private static readonly string[] NasionNames = ["FIDNZ", "NAS", "NASION", "NZ"];
    private static readonly string[] LeftEarNames = ["FIDT9", "LPA", "LHJ"];
    private static readonly string[] RightEarNames = ["FIDT10", "RPA", "RHJ"];

    /// <summary>Metres per unit, where one of metres, centimetres and millimetres gives a head.</summary>
    public static double? MetresPerUnit(double radius)
    {
        foreach (double unit in LengthUnits)
        {
            if (radius * unit is >= SmallestHead and <= LargestHead)
                return unit;
        }

        return null;
    }

    /// <summary>Returns the function that takes these electrodes' positions to the head frame, in metres.</summary>
    public static Func<Point3, Point3> Find(Electrode[] electrodes, string source, ICollection<string> warnings)
    {
        if (electrodes.Length == 0)
            return point => point;

        var sphere = FitWithoutStrays([.. electrodes.Select(electrode => electrode.Position)]);
        double? unit = MetresPerUnit(sphere.Radius);
        if (unit is null && sphere.Radius is < SmallestUnitSphere or > LargestUnitSphere)
            warnings.Add(
                Invariant($"The positions in {source} lie on a sphere of radius {sphere.Radius:G3}, ")
                    + "which is no head in m, cm or mm. They were scaled to 90 mm."
            );

        // An idealized head has no origin or size of its own, so it is given the standard one's.
        double scale = unit ?? Sphere.Standard.Radius / sphere.Radius;
        if (FromFiducials(electrodes, scale) is { } byFiducials)
            return byFiducials;
        int turns = QuarterTurns(electrodes, sphere, source, warnings);
        if (unit is null)
            return point => Sphere.Standard.Centre + Angles.TurnRight(point - sphere.Centre, turns) * scale;
        return point => Angles.TurnRight(point, turns) * scale;
    }

    /// <summary>One stray line, such as a total or a mistyped unit, must not decide the unit of all.</summary>
    private static Sphere FitWithoutStrays(Point3[] points)
    {
        var middle = new Point3(
            points.Select(point => point.X).Median(),
            points.Select(point => point.Y).Median(),
            points.Select(point => point.Z).Median()
        );
        double reach = StrayDistance * points.Select(point => point.DistanceTo(middle)).Median();
        Point3[] kept = [.. points.Where(point => !(point.DistanceTo(middle) > reach))];
        return Sphere.Fit(kept) ?? new Sphere(Centre: default, kept.Select(point => point.Length).Median());
    }

    /// <summary>
    /// The frame with x from the left ear to the right, and y through the nasion. Null unless all three fiducials are
    /// there and span a plane.
    /// </summary>
    private static Func<Point3, Point3>? FromFiducials(Electrode[] electrodes, double scale)
    {
        if (
            Fiducial(electrodes, NasionNames) is not { } nasion
            || Fiducial(electrodes, LeftEarNames) is not { } left
            || Fiducial(electrodes, RightEarNames) is not { } right
        )
            return null;
        var fiducials = new Fiducials(left, nasion, right);
        return fiducials.SpanPlane ? fiducials.ToHead.Then(Affine.Scaling(scale)).Move : null;
    }

    private static Point3? Fiducial(Electrode[] electrodes, string[] names)
    {
        foreach (string name in names)
        {
            if (Array.Find(electrodes, electrode => ChannelLabels.Key(electrode.Label) == name) is { } found)
                return found.Position;
        }

        return null;
    }

    /// <summary>Standard labels show which way the nose really points, whatever the format claims.</summary>
    private static int QuarterTurns(Electrode[] electrodes, Sphere sphere, string source, ICollection<string> warnings)
    {
        var names = new ElectrodeNames([.. electrodes.Select(electrode => electrode.Label)]);
        List<(Point3 Given, Point3 Standard)> directions = [];
        foreach (var electrode in electrodes)
        {
            if (names.Standard(electrode.Label) is { } standard)
                directions.Add((sphere.Direction(electrode.Position), Sphere.Standard.Direction(standard)));
        }

        if (directions.Count < FewestStandardLabels)
            return 0;
        double[] agreement = [.. Enumerable.Range(0, 4).Select(MeanCosine)];
        if (agreement.Max() >= LeastAgreement)
            return agreement.ArgMax();
        warnings.Add(
            $"The positions in {source} are far from where their 10-05 labels belong. "
                + "Left and right may be swapped, or the axes in another order; check them with 'eeggpu info'."
        );
        return 0;

        double MeanCosine(int turns) =>
            directions.Average(pair => Angles.TurnRight(pair.Given, turns).Dot(pair.Standard));
    }
}
