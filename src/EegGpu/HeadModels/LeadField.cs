using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.HeadModels;

/// <summary>A head model computed elsewhere, such as a BEM. It is joined to a recording by channel label.</summary>
public sealed class LeadField
{
    /// <summary>Makes a lead field from arrays, which are copied.</summary>
    /// <param name="points">Where sources may lie, in metres.</param>
    /// <param name="gains">[point, axis, channel] in volts per ampere-metre, against any common reference.</param>
    /// <param name="channels">The labels of the last axis.</param>
    public LeadField(IReadOnlyList<Point3> points, float[,,] gains, IReadOnlyList<string> channels)
    {
        if (
            points.Count == 0
            || gains.GetLength(0) != points.Count
            || gains.GetLength(1) != 3
            || gains.GetLength(2) != channels.Count
        )
            throw new InputException(
                $"The lead field's shape is ({string.Join(", ", gains.Shape())}), but {points.Count} points and {channels.Count} channels need ({points.Count}, 3, {channels.Count})."
            );
        if (points.Any(point => !(point.Length < 0.5)))
            throw new InputException(
                $"The lead field has a point at {points.First(point => !(point.Length < 0.5))}, which is not in a head. Give the points in metres."
            );
        (Points, Gains, Labels) = ([.. points], gains.AsSpan<float>().ToArray(), [.. channels]);
    }

    internal Point3[] Points { get; }

    internal float[] Gains { get; }

    internal IReadOnlyList<string> Labels { get; }

    internal IReadOnlyList<string> BadChannels { get; init; } = [];

    /// <summary>Set once, by whoever read it from a file.</summary>
    internal Origin Origin { get; set; } = Origin.Memory;
}
