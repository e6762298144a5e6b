using EegGpu.Electrodes;

namespace EegGpu.Formats.Positions;

/// <summary>Finds the nasion and the ears among a file's points.</summary>
internal static class Landmarks
{
    // A fiducial lies between these many head radii from the head's centre. A choice, wide enough for any head.
    private const double Nearest = 0.5;
    private const double Farthest = 2;

    // Each fiducial's spellings, in order of preference.
    private static readonly string[] NasionNames = ["FIDNZ", "NAS", "NASION", "NZ"];
    private static readonly string[] LeftEarNames = ["FIDT9", "LPA", "LHJ", "LEFT PERIAURICULAR POINT"];
    private static readonly string[] RightEarNames = ["FIDT10", "RPA", "RHJ", "RIGHT PERIAURICULAR POINT"];

    /// <summary>Null unless all three are there and span a plane.</summary>
    public static Fiducials? Among(IReadOnlyList<Electrode> points)
    {
        if (
            Named(points, NasionNames) is not { } nasion
            || Named(points, LeftEarNames) is not { } left
            || Named(points, RightEarNames) is not { } right
        )
            return null;
        var fiducials = new Fiducials(left, nasion, right);
        return fiducials.SpanPlane ? fiducials : null;
    }

    /// <summary>In the unit that puts them on this head, whatever they were in; null if none does.</summary>
    public static Fiducials? OnHead(Fiducials fiducials, Sphere head)
    {
        double halfWidth = fiducials.Left.DistanceTo(fiducials.Right) / 2;
        double scale = Math.Pow(10, Math.Round(Math.Log10(head.Radius / halfWidth)));
        var scaled = fiducials.Moved(Numerics.Affine.Scaling(scale));
        Point3[] points = [scaled.Left, scaled.Nasion, scaled.Right];
        bool isOnHead = points.All(point => point.DistanceTo(head.Centre) / head.Radius is > Nearest and < Farthest);
        return isOnHead ? scaled : null;
    }

    private static Point3? Named(IReadOnlyList<Electrode> points, string[] names)
    {
        foreach (string name in names)
        {
            if (points.FirstOrDefault(point => ChannelLabels.Key(point.Label) == name) is { } found)
                return found.Position;
        }

        return null;
    }
}
