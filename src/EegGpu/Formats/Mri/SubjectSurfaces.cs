using EegGpu.Anatomy;
using EegGpu.Formats.Fif;

namespace EegGpu.Formats.Mri;

/// <summary>The three surfaces of a subject, mended and in order; or why there are none.</summary>
internal sealed record SubjectSurfaces(Layer[] Layers, double[]? Conductivities, string? Lack)
{
    private const string Remedy = "Make all three with 'mne watershed_bem', or use the fsaverage template.";

    private static readonly string[] Names = ["inner_skull", "outer_skull", "outer_skin"];

    /// <summary>
    /// From the .surf files in a subject's bem folder, or else from its finest FIF file of three layers.
    /// </summary>
    public static SubjectSurfaces Find(SubjectFiles files, ICollection<string> warnings)
    {
        string?[] paths = [.. Names.Select(name => SurfNamed(files, name))];
        if (paths.All(path => path is not null))
        {
            Layer Read(string? path) =>
                Mend(files.Read(path!, SurfFile.Read), Path.GetFileName(path)!, usualUnit: 1e-3, warnings);
            return new(Nesting.InOrder([.. paths.Select(Read)], warnings), Conductivities: null, Lack: null);
        }

        string[] models = [.. files.InBem("*-bem.fif"), .. files.InBem("*-bem-sol.fif")];
        var layered = models.Select(path =>
            (Path: path, Surfaces: RecordingFile.Guard(path, () => FifAnatomy.Surfaces(path)))
        );
        var whole = layered.Where(model => model.Surfaces.Length == Names.Length).ToArray();
        if (whole.Length > 0)
            return OfFif(files, whole.MaxBy(model => model.Surfaces[0].Mesh.Triangles.Length).Path, warnings);

        string[] missing = [.. Names.Where((_, layer) => paths[layer] is null).Select(name => $"{name}.surf")];
        bool hasSome = models.Length > 0 || missing.Length < Names.Length;
        string lack = hasSome ? "has fewer than the three layers that EEG needs" : "has no surfaces of skull and scalp";
        return new(
            [],
            Conductivities: null,
            $"{files.Folder} {lack}: its bem folder lacks {Wording.List(missing)}. {Remedy}"
        );
    }

    public static SubjectSurfaces OfFif(SubjectFiles files, string path, ICollection<string> warnings)
    {
        var surfaces = files.Read(path, FifAnatomy.Surfaces);
        if (surfaces.Length != Names.Length)
            return new(
                [],
                null,
                $"{path} has {Wording.Count(surfaces.Length, "layer")}, and EEG needs three. {Remedy}"
            );

        Layer Mended(FifSurface surface, string name) =>
            Mend(surface.Mesh, $"{name} of {Path.GetFileName(path)}", usualUnit: 1, warnings);
        var layers = Nesting.InOrder([.. surfaces.Zip(Names, Mended)], warnings);
        double[] conductivities = [.. surfaces.Select(surface => surface.Conductivity)];

        // MNE writes 1 for a surface that has none.
        bool areGiven = conductivities.All(value => value is > 0 and < 10) && conductivities[1] < conductivities[0];
        return new(layers, areGiven ? conductivities : null, Lack: null);
    }

    private static Layer Mend(Mesh mesh, string name, double usualUnit, ICollection<string> warnings) =>
        new(name, new SurfaceRepair(name, warnings).Mend(mesh, usualUnit));

    /// <summary>The usual names are links, which a copy of the folder may have broken.</summary>
    private static string? SurfNamed(SubjectFiles files, string name)
    {
        string[] patterns = [$"{name}.surf", $"*-{name}.surf", $"flash/{name}.surf", $"watershed/*_{name}_surface"];
        return patterns.SelectMany(files.InBem).FirstOrDefault();
    }
}
