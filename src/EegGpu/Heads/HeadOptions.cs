namespace EegGpu.Heads;

/// <summary>How electrodes are fitted to a scalp when no transform is given.</summary>
public enum Alignment
{
    /// <summary>They were measured on this head, so they are only turned and shifted.</summary>
    Rigid,

    /// <summary>They are of a standard cap or another head, so they are stretched too.</summary>
    Scaled,
}

/// <summary>The settings of <see cref="HeadBuilder"/>.</summary>
public sealed record HeadOptions
{
    /// <summary>
    /// Of brain, skull and scalp, in siemens per metre: by default those of a FIF file of surfaces, or else 0.3, 0.006
    /// and 0.3, as in MNE.
    /// </summary>
    [Setting("conductivities")]
    public IReadOnlyList<double>? Conductivities { get; init; }

    /// <summary>A surface with more triangles than this is made coarser, if it was made by splitting them.</summary>
    [Setting("triangles")]
    public int Triangles { get; init; } = 5120;

    /// <summary>The spacing of the sources' grid, in metres.</summary>
    [Setting("grid_spacing")]
    public double GridSpacing { get; init; } = 0.005;

    /// <summary>
    /// By default rigid, unless the cap is a sphere, the head is a template, or the rigid fit is poor.
    /// </summary>
    [Setting("align")]
    public Alignment? Align { get; init; }

    /// <inheritdoc cref="Recordings.Selection.Validate"/>
    public void Validate()
    {
        if (Conductivities is { Count: not 3 })
        {
            throw new InputException(
                $"`Conductivities` has {Wording.Count(Conductivities.Count, "value")}. "
                    + "Give three, for brain, skull and scalp, such as 0.3,0.006,0.3."
            );
        }

        foreach (double conductivity in Conductivities ?? [])
            Require.InRange(conductivity, 1e-4, 10, "S/m", nameof(Conductivities));
        Require.InRange(Triangles, 80, 20480);
        Require.InRange(GridSpacing, 0.002, 0.05, "metres");
    }
}
