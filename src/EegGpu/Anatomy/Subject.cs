using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Anatomy;

/// <summary>The anatomy in a FreeSurfer folder: a person's own, or a template such as fsaverage.</summary>
public sealed class Subject
{
    internal Subject(HeadAnatomy anatomy) => Anatomy = anatomy;

    /// <summary>Its folder's name.</summary>
    public string Name => Anatomy.Subject;

    /// <summary>Every file that was read for it.</summary>
    public IReadOnlyList<UsedFile> UsedFiles => Origin.Files;

    /// <summary>In FreeSurfer's surface coordinates, as is all that follows.</summary>
    internal HeadAnatomy Anatomy { get; }

    /// <summary>What messages call each of its surfaces.</summary>
    internal IReadOnlyList<string> SurfaceNames { get; init; } = [];

    /// <summary>Why it has no surfaces, with the remedy; null if it has them.</summary>
    internal string? LackOfSurfaces { get; init; }

    /// <summary>Of brain, skull and scalp, if its file of surfaces gives them.</summary>
    internal IReadOnlyList<double>? Conductivities { get; init; }

    /// <summary>Zero outside the brain.</summary>
    internal Volume? Brain { get; init; }

    internal Fiducials? Fiducials { get; init; }

    /// <summary>From a recording's head frame, as a file that the user named gives it.</summary>
    internal Affine? FromHead { get; init; }

    internal IReadOnlyList<string> Warnings { get; init; } = [];

    internal Origin Origin { get; init; } = Origin.Memory;
}
