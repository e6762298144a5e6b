using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.HeadModels;

/// <summary>A head model computed elsewhere, such as a BEM. It is joined to a recording by channel label.</summary>
public sealed class LeadField
{
    // No point of a head lies this many metres from the origin, so one that does is in other units.
    private const double FarthestPoint = 0.5;

    /// <summary>Makes a lead field from arrays, which are copied.</summary>
    /// <param name="points">Where sources may lie, in metres.</param>
    /// <param name="gains">[point, axis, channel] in volts per ampere-metre, against any common reference.</param>
    /// <param name="channels">The labels of the last axis.</param>
    public LeadField(IReadOnlyList<Point3> points, float[,,] gains, IReadOnlyList<string> channels)
    {
        RequireShape(gains, points.Count, channels.Count);
        RequireMetres(points);
        Points = [.. points];
        Gains = gains.AsSpan<float>().ToArray();
        Labels = [.. channels];
    }

    internal Point3[] Points { get; }

    /// <summary>[point, axis, channel].</summary>
    internal float[] Gains { get; }

    internal IReadOnlyList<string> Labels { get; }

    internal IReadOnlyList<string> BadChannels { get; init; } = [];

    /// <summary>Set once, by whoever read it from a file.</summary>
    internal Origin Origin { get; set; } = Origin.Memory;

    private static void RequireShape(float[,,] gains, int points, int channels)
    {
        if (points > 0 && gains.GetLength(0) == points && gains.GetLength(1) == 3 && gains.GetLength(2) == channels)
            return;
        throw new InputException(
            $"The lead field's shape is ({string.Join(", ", gains.Shape())}), "
                + $"but {points} points and {channels} channels need ({points}, 3, {channels})."
        );
    }

    private static void RequireMetres(IReadOnlyList<Point3> points)
    {
        foreach (var point in points)
        {
            if (point.Length < FarthestPoint)
                continue;
            throw new InputException(
                $"The lead field has a point at {point}, which is not in a head. Give the points in metres."
            );
        }
    }
}
