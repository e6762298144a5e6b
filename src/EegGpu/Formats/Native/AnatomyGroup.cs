using EegGpu.Anatomy;
using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;

namespace EegGpu.Formats.Native;

/// <summary>The /anatomy group of a head, and the maps and surfaces that it shares with that of sources.</summary>
internal static class AnatomyGroup
{
    private const string Group = "anatomy";

    private static readonly string[] SurfaceNames = ["inner_skull", "outer_skull", "scalp"];

    public static void Write(Hdf5Output output, HeadAnatomy anatomy)
    {
        output.Attribute(Group, "subject", anatomy.Subject);
        WriteMap(output, "head_to_mri", anatomy.ToMri);
        WriteMap(output, "head_to_mni", anatomy.ToMni);
        WriteSurfaces(output, anatomy.Surfaces);
        if (anatomy.Image is { } image)
            WriteVolume(output, "image", image, level => (byte)level);
        if (anatomy.Segmentation is not { } atlas)
            return;
        WriteVolume(output, "segmentation", atlas.Labels, label => (ushort)label);
        output.Attribute(Group, "atlas", atlas.Name);
        output.Add($"{Group}/region_labels", atlas.Names.Keys, "1", "region");
        output.AddText($"{Group}/region_names", atlas.Names.Values, "region");
    }

    /// <summary>Null if the file has none.</summary>
    public static HeadAnatomy? Read(Hdf5Input input) =>
        ReadMap(input, "head_to_mri") is { } toMri
            ? new HeadAnatomy(input.Text(Group, "subject") ?? "")
            {
                ToMri = toMri,
                ToMni = ReadMap(input, "head_to_mni"),
                Surfaces = ReadSurfaces(input),
                Image = ReadVolume(input, "image"),
                Segmentation = ReadSegmentation(input),
            }
            : null;

    public static void WriteMap(Hdf5Output output, string name, Affine? map)
    {
        if (map is { } known)
            output.Add($"{Group}/{name}", new NdArray<double>(known.ToRows(), 4, 4), "m", "row, column");
    }

    public static Affine? ReadMap(Hdf5Input input, string name)
    {
        if (!input.Has(Group) || !input.Has($"{Group}/{name}"))
            return null;
        var map = Affine.FromRows(input.Numbers($"{Group}/{name}", 4, 4));
        return map.IsInvertible ? map : throw new InvalidDataException($"its {name} is no transform");
    }

    /// <summary>Of two surfaces, the outer skull is the one left out.</summary>
    public static void WriteSurfaces(Hdf5Output output, IReadOnlyList<Mesh> surfaces)
    {
        string[] names = surfaces.Count == 2 ? [SurfaceNames[0], SurfaceNames[^1]] : SurfaceNames;
        foreach (var (name, surface) in names.Zip(surfaces))
        {
            int[] corners =
            [
                .. surface.Triangles.SelectMany(triangle => new[] { triangle.First, triangle.Second, triangle.Third }),
            ];
            output.AddPoints($"{Group}/{name}_vertices", surface.Vertices, "vertex");
            output.Add(
                $"{Group}/{name}_triangles",
                new NdArray<int>(corners, surface.Triangles.Length, 3),
                "1",
                "triangle, corner"
            );
        }
    }

    public static Mesh[] ReadSurfaces(Hdf5Input input)
    {
        Mesh Read(string name) =>
            Mesh.Of(
                input.Points($"{Group}/{name}_vertices"),
                input.Array<int>($"{Group}/{name}_triangles", Hdf5Input.Any, 3).Storage
            );
        return [.. SurfaceNames.Where(name => input.Has($"{Group}/{name}_vertices")).Select(Read)];
    }

    private static void WriteVolume<T>(Hdf5Output output, string name, Volume volume, Converter<float, T> narrow)
        where T : unmanaged
    {
        var values = new NdArray<T>(
            Array.ConvertAll(volume.Values, narrow),
            volume.Size[2],
            volume.Size[1],
            volume.Size[0]
        );
        output.Add($"{Group}/{name}", values, "1", "k, j, i");
        WriteMap(output, $"{name}_to_head", volume.ToWorld);
    }

    private static Volume? ReadVolume(Hdf5Input input, string name)
    {
        if (ReadMap(input, $"{name}_to_head") is not { } toHead)
            return null;
        var values = input.Array<float>($"{Group}/{name}", Hdf5Input.Any, Hdf5Input.Any, Hdf5Input.Any);
        return new Volume(values.Storage, [.. values.Shape.Reverse()], toHead);
    }

    private static Atlas? ReadSegmentation(Hdf5Input input)
    {
        if (ReadVolume(input, "segmentation") is not { } labels)
            return null;
        var regions = input.Integers($"{Group}/region_labels").Zip(input.Texts($"{Group}/region_names"));
        return new Atlas(
            input.Text(Group, "atlas") ?? "",
            labels,
            regions.DistinctBy(region => region.First).ToDictionary()
        );
    }
}
