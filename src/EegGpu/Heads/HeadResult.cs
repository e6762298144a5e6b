using EegGpu.Anatomy;
using EegGpu.HeadModels;
using EegGpu.Results;

namespace EegGpu.Heads;

/// <summary>An electrode that was put on a scalp.</summary>
/// <param name="Label">Its channel.</param>
/// <param name="Position">On the scalp, in the head frame and in metres.</param>
/// <param name="Aligned">Where it lay after the whole cap was aligned, before it was moved onto the scalp.</param>
public sealed record PlacedElectrode(string Label, Point3 Position, Point3 Aligned)
{
    /// <summary>How far it then lay from the scalp, in metres.</summary>
    public double Distance => Position.DistanceTo(Aligned);
}

/// <summary>A head model with its anatomy, and how the electrodes were put on it.</summary>
public sealed class HeadResult : Result
{
    internal HeadResult(RunNotes notes, LeadField head)
        : base(notes) => Head = head;

    /// <summary>For <c>LocalizationOptions.Head</c>.</summary>
    public LeadField Head { get; }

    /// <summary>The options, with every default filled in. The alignment is null where a transform was given.</summary>
    public HeadOptions Options { get; internal init; } = new();

    /// <summary>How the electrodes were aligned, for people to read.</summary>
    public string Placement { get; internal init; } = "";

    /// <summary>One for each channel of the head.</summary>
    public IReadOnlyList<PlacedElectrode> Electrodes { get; internal init; } = [];

    /// <summary>The places that a source can take, in the head frame.</summary>
    public IReadOnlyList<Point3> Points => Head.Points.AsReadOnly();

    /// <summary>The triangles of the inner skull, the outer skull and the scalp.</summary>
    public IReadOnlyList<int> Triangles => [.. Anatomy.Surfaces.Select(surface => surface.Triangles.Length)];

    /// <summary>The scalp's vertices, in the head frame.</summary>
    public IReadOnlyList<Point3> Scalp => Anatomy.Surfaces[^1].Vertices.AsReadOnly();

    private HeadAnatomy Anatomy => Head.Anatomy!;

    /// <summary>Three slices through the middle of the brain, with the surfaces on them.</summary>
    public IReadOnlyList<Slice> Slices()
    {
        var middle = Point3.Mean(Head.Points);
        var stage = Stage.Of(Anatomy.ToMni, middle);
        var image = Anatomy.Image?.Moved(stage.FromHead);
        Slice Cut(int axis) => stage.Cut(axis, middle, Anatomy.Surfaces, stage.GreyLevels(image, axis, middle), []);
        return [.. Enumerable.Range(0, 3).Select(Cut)];
    }
}
