using EegGpu.Electrodes;

namespace EegGpu.Formats.Positions;

/// <summary>A point of an electrode file, in its own unit and frame.</summary>
internal sealed record Electrode(string Label, Point3 Position);

/// <summary>Positions as a file gives them, with what is known of their frame.</summary>
/// <param name="Source">What a message calls the file.</param>
/// <param name="Electrodes">Any fiducials are among them.</param>
internal sealed record Digitization(string Source, IReadOnlyList<Electrode> Electrodes)
{
    /// <summary>What the format or a sidecar says; null if nothing does. Standard labels may overrule it.</summary>
    public Axes? StatedAxes { get; init; }

    /// <summary>What the user says, which nothing overrules.</summary>
    public Axes? GivenAxes { get; init; }

    /// <summary>Fiducials from a sidecar, perhaps in another unit.</summary>
    public Fiducials? Landmarks { get; init; }

    /// <summary>Whether the origin is that of MNI space, within the brain.</summary>
    public bool IsInMni { get; init; }

    /// <summary>Whether the origin is a sphere's centre, as it is for angles, and may lie above the ears.</summary>
    public bool IsAboutCentre { get; init; }
}
