using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Localization;

/// <summary>What MNI coordinates rest on.</summary>
public enum MniBasis
{
    /// <summary>Nothing, so there are none.</summary>
    None,

    /// <summary>The published places of the 10-20 electrodes, so they are approximate.</summary>
    Electrodes,

    /// <summary>A template head to which the cap was fitted, so they are approximate.</summary>
    Template,

    /// <summary>The subject's own MRI and its Talairach transform.</summary>
    Subject,
}

/// <summary>A region of an atlas, and the share of a source's posterior that lies in it.</summary>
/// <param name="Name">As the atlas's table gives it.</param>
/// <param name="Share">From 0 to 1.</param>
public sealed record RegionShare(string Name, double Share);

/// <summary>The head that sources lie in.</summary>
public sealed class SourceAnatomy
{
    internal SourceAnatomy(Stage stage) => Stage = stage;

    /// <summary>What the MNI coordinates rest on.</summary>
    public MniBasis Basis { get; internal init; }

    /// <summary>The atlas that named the regions; empty if none did.</summary>
    public string Atlas { get; internal init; } = "";

    /// <summary>The MRI on the slices, for people to read; empty if there is none.</summary>
    public string Image { get; internal init; } = "";

    /// <summary>
    /// The vertices of each real surface of the head, from the innermost out and in the head frame. The sphere has
    /// none.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<Point3>> Shapes =>
        IsSphere ? [] : [.. Surfaces.Select(surface => surface.Vertices.AsReadOnly())];

    internal Stage Stage { get; }

    /// <summary>To FreeSurfer's surface coordinates; null if unknown.</summary>
    internal Affine? ToMri { get; init; }

    /// <summary>The inner skull and the scalp in the head frame; or none.</summary>
    internal IReadOnlyList<Mesh> Surfaces { get; init; } = [];

    internal bool IsSphere { get; init; }

    /// <summary>The MRI through each source, as [source, axis, row, column]; null if there is none.</summary>
    internal NdArray<byte>? Slices { get; init; }

    /// <summary>A position of the head frame in MNI space, in metres; null if that is unknown.</summary>
    public Point3? ToMni(Point3 position) => Stage.IsMni ? Stage.FromHead.Move(position) : null;
}
