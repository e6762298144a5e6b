using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>What is known of one head's anatomy, all in one frame.</summary>
/// <param name="Subject">FreeSurfer's name for it; empty if unknown.</param>
internal sealed record HeadAnatomy(string Subject)
{
    /// <summary>The inner skull, the outer skull and the scalp; or none.</summary>
    public IReadOnlyList<Mesh> Surfaces { get; init; } = [];

    /// <summary>The MRI, as grey levels from 0 to 255.</summary>
    public Volume? Image { get; init; }

    /// <summary>The regions of the grey matter.</summary>
    public Atlas? Segmentation { get; init; }

    /// <summary>To FreeSurfer's surface coordinates.</summary>
    public Affine ToMri { get; init; } = Affine.Identity;

    public Affine? ToMni { get; init; }

    /// <summary>Whether it is FreeSurfer's average head, whose surface coordinates are MNI coordinates.</summary>
    public bool IsTemplate => Subject.StartsWith("fsaverage", StringComparison.OrdinalIgnoreCase);

    /// <summary>The same in another frame.</summary>
    public HeadAnatomy Moved(Affine move) =>
        this with
        {
            Surfaces = [.. Surfaces.Select(surface => surface.Moved(move))],
            Image = Image?.Moved(move),
            Segmentation = Segmentation?.Moved(move),
            ToMri = move.Inverse.Then(ToMri),
            ToMni = ToMni is { } toMni ? move.Inverse.Then(toMni) : null,
        };
}
