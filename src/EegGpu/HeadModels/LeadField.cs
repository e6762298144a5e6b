using EegGpu.Anatomy;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.HeadModels;

/// <summary>A head model as a table of fields. It is joined to a recording by channel label.</summary>
public sealed class LeadField
{
    internal const string GivenModel = "given lead field";

    // A point counts as grey matter if this share of the cube about it is. The cube's side is in metres.
    private const double LeastGrey = 0.2;
    private const double GreyCube = 0.005;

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

    private LeadField(LeadField original, int[] points)
    {
        int length = 3 * original.Labels.Count;
        Points = [.. points.Select(point => original.Points[point])];
        Gains = new float[points.Length * length];
        foreach (var (index, point) in points.Index())
            Array.Copy(original.Gains, point * length, Gains, index * length, length);
        (Labels, BadChannels, Electrodes) = (original.Labels, original.BadChannels, original.Electrodes);
        (Anatomy, Model, Warnings, Origin) = (original.Anatomy, original.Model, original.Warnings, original.Origin);
    }

    /// <summary>The FreeSurfer subject that a forward file names, whose anatomy it lacks; otherwise null.</summary>
    public string? NeedsSubject => Anatomy is { Subject: not "", Surfaces: [] } ? Anatomy.Subject : null;

    internal Point3[] Points { get; }

    /// <summary>[point, axis, channel].</summary>
    internal float[] Gains { get; }

    internal IReadOnlyList<string> Labels { get; }

    internal IReadOnlyList<string> BadChannels { get; init; } = [];

    /// <summary>In the frame of the points; null if nothing is known of it.</summary>
    internal HeadAnatomy? Anatomy { get; init; }

    /// <summary>Its channels where they lie on its scalp; null if that is unknown.</summary>
    internal IReadOnlyList<Channel>? Electrodes { get; init; }

    /// <summary>How it was computed, for people to read.</summary>
    internal string Model { get; init; } = GivenModel;

    /// <summary>What was doubtful in its making, which whatever uses it repeats.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Set once, by whoever read it from a file.</summary>
    internal Origin Origin { get; set; } = Origin.Memory;

    internal LeadField With(HeadAnatomy anatomy, Origin origin, IReadOnlyList<string> warnings) =>
        new(this, [.. Enumerable.Range(0, Points.Length)])
        {
            Anatomy = anatomy,
            Origin = origin,
            Warnings = warnings,
        };

    /// <summary>Only the points that lie in the segmentation's grey matter.</summary>
    internal LeadField InGreyMatter()
    {
        var grey = Anatomy!.Segmentation!.Labels;
        int[] kept =
        [
            .. Enumerable
                .Range(0, Points.Length)
                .Where(point => grey.ShareAround(Points[point], GreyCube) >= LeastGrey),
        ];
        if (kept.Length == 0)
            throw new InputException("No point of the head model lies in its grey matter. Leave out `GreyMatter`.");
        return new(this, kept) { Model = $"{Model}, grey matter" };
    }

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
