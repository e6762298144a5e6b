using EegGpu.Anatomy;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Localization;
using EegGpu.Numerics;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>
/// Where the sources of a localization lie: /anatomy, /posterior, /regions, and their MNI coordinates.
/// </summary>
internal static class SourceAnatomyStore
{
    private const string Group = "anatomy";

    public static void Write(Hdf5Output output, LocalizationResult result, SourceAnatomy anatomy)
    {
        output.Attribute(Group, "mni_basis", Wording.Name(anatomy.Basis));
        output.Attribute(Group, "atlas", anatomy.Atlas);
        output.Attribute(Group, "image", anatomy.Image);
        output.Attribute(Group, "is_sphere", anatomy.IsSphere ? 1 : 0);
        output.AddPoints($"{Group}/centre", [anatomy.Stage.Centre], "point");
        AnatomyGroup.WriteMap(output, "head_to_mni", anatomy.Stage.IsMni ? anatomy.Stage.FromHead : null);
        AnatomyGroup.WriteMap(output, "head_to_mri", anatomy.ToMri);
        AnatomyGroup.WriteSurfaces(output, anatomy.Surfaces);
        if (anatomy.Slices is { } slices)
            output.Add($"{Group}/slices", slices, "1", "source, axis, row, column");

        WriteCoordinates(output, result, anatomy);
        WritePosteriors(output, result.Sources);
        if (anatomy.Atlas != "")
            WriteRegions(output, result.Sources);
    }

    /// <summary>Null for a result from before anatomy was stored.</summary>
    public static SourceAnatomy? Read(Hdf5Input input, int sources)
    {
        if (!input.Has(Group) || input.Text(Group, "mni_basis") is not { } basis)
            return null;
        var stage = Stage.Of(AnatomyGroup.ReadMap(input, "head_to_mni"), input.Points($"{Group}/centre", count: 1)[0]);
        return new SourceAnatomy(stage)
        {
            Basis = Settings.Choice<MniBasis>(basis),
            Atlas = input.Text(Group, "atlas") ?? "",
            Image = input.Text(Group, "image") ?? "",
            IsSphere = input.Count(Group, "is_sphere") == 1,
            ToMri = AnatomyGroup.ReadMap(input, "head_to_mri"),
            Surfaces = AnatomyGroup.ReadSurfaces(input),
            Slices = input.Optional<byte>($"{Group}/slices", sources, 3, Stage.Pixels, Stage.Pixels),
        };
    }

    public static Source[] Locate(Hdf5Input input, Source[] sources, SourceAnatomy anatomy)
    {
        int[] owners = input.Integers("posterior/source");
        var places = input.Points("posterior/places", owners.Length);
        var weights = input.List("posterior/weights", owners.Length);
        var blurs = input.List("posterior/blur", sources.Length);
        if (!places.All(place => place.Length < 1) || !blurs.All(blur => blur is >= 0 and < 0.1))
            throw new InvalidDataException("its posterior lies outside any head");
        var regions = ReadRegions(input, anatomy);

        Source Located(Source source, int index)
        {
            int[] own = [.. Enumerable.Range(0, owners.Length).Where(row => owners[row] == index)];
            var posterior = new Cloud(
                [.. own.Select(row => places[row])],
                [.. own.Select(row => weights[row])],
                blurs[index]
            );
            return source.At(anatomy.ToMni(source.Position), posterior, [.. regions[index]]);
        }

        return [.. sources.Select(Located)];
    }

    private static void WriteCoordinates(Hdf5Output output, LocalizationResult result, SourceAnatomy anatomy)
    {
        Point3 Mni(Point3 position) => anatomy.ToMni(position) ?? Point3.Unknown;
        output.AddPoints("sources/mni", result.Sources.Select(source => Mni(source.Position)), "source");
        if (anatomy.ToMri is { } toMri)
            output.AddPoints("sources/mri", result.Sources.Select(source => toMri.Move(source.Position)), "source");
        if (result.Filter is not { } filter)
            return;
        output.AddPoints("filter/mni", filter.Positions.Select(Mni), "source");
        double[] tracks = filter.Tracks.Flatten().ToPoints().Select(Mni).ToArray().ToRows().Flatten();
        output.Add("filter/tracks_mni", new NdArray<double>(tracks, filter.Tracks.Shape()), "m", "time, dipole, axis");
    }

    private static void WritePosteriors(Hdf5Output output, IReadOnlyList<Source> sources)
    {
        Cloud[] clouds = [.. sources.Select(source => source.Posterior!)];
        output.Add(
            "posterior/source",
            clouds.SelectMany((cloud, index) => cloud.Places.Select(_ => index)),
            "1",
            "place"
        );
        output.AddPoints("posterior/places", clouds.SelectMany(cloud => cloud.Places), "place");
        output.Add("posterior/weights", clouds.SelectMany(cloud => cloud.Weights), "1", "place");
        output.Add("posterior/blur", clouds.Select(cloud => cloud.Blur), "m", "source");
    }

    private static void WriteRegions(Hdf5Output output, IReadOnlyList<Source> sources)
    {
        var rows = sources
            .SelectMany((source, index) => source.Regions.Select(region => (Source: index, Region: region)))
            .ToArray();
        output.AddText(
            "sources/regions",
            sources.Select(source => source.Regions is [var first, ..] ? first.Name : ""),
            "source"
        );
        output.Add("regions/source", rows.Select(row => row.Source), "1", "row");
        output.AddText("regions/names", rows.Select(row => row.Region.Name), "row");
        output.Add("regions/shares", rows.Select(row => row.Region.Share), "1", "row");
    }

    private static ILookup<int, RegionShare> ReadRegions(Hdf5Input input, SourceAnatomy anatomy)
    {
        var rows =
            anatomy.Atlas == ""
                ? []
                : input.Integers("regions/source").Zip(input.Texts("regions/names"), input.List("regions/shares"));
        return rows.ToLookup(row => row.First, row => new RegionShare(row.Second, row.Third));
    }
}
