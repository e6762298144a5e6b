using System.Text.Json.Nodes;
using EegGpu.Anatomy;
using EegGpu.Formats.Fif;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Mri;

/// <summary>Reads a FreeSurfer folder. Only the surfaces are needed, and each further file adds what it can.</summary>
internal sealed class SubjectReader(string folder, string? surfaceFile)
{
    // The brain's place is checked at about this many voxels.
    private const int VoxelsChecked = 20_000;

    private readonly SubjectFiles files = new(folder);
    private readonly List<string> warnings = [];

    public Subject Read(string named, string? transform)
    {
        var fromHead = transform is null ? (Affine?)null : files.Read(transform, FifAnatomy.HeadToMri);
        var surfaces = surfaceFile is null
            ? SubjectSurfaces.Find(files, warnings)
            : SubjectSurfaces.OfFif(files, surfaceFile, warnings);
        string name = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        var bare = new HeadAnatomy(name) { Surfaces = [.. surfaces.Layers.Select(layer => layer.Mesh)] };
        var (anatomy, brain) = WithVolumes(bare);
        if (anatomy is { ToMni: null, IsTemplate: true })
            anatomy = anatomy with { ToMni = Affine.Identity };
        if (anatomy.ToMni is null)
        {
            warnings.Add(
                $"{name} has no usable mri/transforms/talairach.xfm with an mri/T1.mgz, "
                    + "so MNI coordinates are approximate, from the electrodes."
            );
        }

        string? landmarks = files.InBem("*fiducials.fif").FirstOrDefault();
        return new Subject(anatomy)
        {
            SurfaceNames = [.. surfaces.Layers.Select(layer => layer.Name)],
            LackOfSurfaces = surfaces.Lack,
            Conductivities = surfaces.Conductivities,
            Brain = brain,
            Fiducials = landmarks is null ? null : files.Read(landmarks, FifAnatomy.FiducialsInMri),
            FromHead = fromHead,
            Warnings = warnings,
            Origin = new Origin(files.Used, new JsonObject { ["subject"] = named, ["trans"] = transform }),
        };
    }

    private static Point3[] SomeOf(Volume brain)
    {
        int every = brain.Values.Length / VoxelsChecked + 1;
        var voxels = Enumerable.Range(0, brain.Values.Length / every).Select(i => i * every);
        return [.. voxels.Where(voxel => brain.Values[voxel] != 0).Select(brain.CentreOf)];
    }

    private (HeadAnatomy Anatomy, Volume? Brain) WithVolumes(HeadAnatomy bare)
    {
        string[] images = files.InMri("T1", "orig", "brain", "brainmask");
        string? segmented = files.InMri("aparc+aseg", "aseg").FirstOrDefault();
        if ((files.InMri("orig").FirstOrDefault() ?? images.FirstOrDefault() ?? segmented) is not { } reference)
            return (bare, null);

        var toScanner = MghHeader.SurfaceToScanner(files.Read(reference, VolumeFile.Header));
        Volume? Load(string? path) =>
            path is null ? null : files.Read(path, VolumeFile.Read).Cropped().Moved(toScanner.Inverse);
        var segmentation = Load(segmented);
        var brain = segmentation ?? Load(files.InMri("brain", "brainmask").FirstOrDefault());
        if (
            brain is not null
            && bare.Surfaces is [var innerSkull, ..]
            && !Nesting.MostlyHolds(innerSkull, SomeOf(brain))
        )
        {
            warnings.Add(
                $"The brain in the mri folder of {bare.Subject} lies outside its skull, so its volumes were not used."
            );
            return (bare, null);
        }

        // The finest image is drawn, and of equal ones the first.
        string? image = images.MinBy(path => Math.Round(files.Read(path, VolumeFile.Header).ToMillimetres.Scale, 1));
        string talairach = TalairachFile.PathIn(Path.Combine(folder, "mri"));
        var anatomy = bare with
        {
            Image = Load(image) is { } read ? VolumeKinds.AsImage(read) : null,
            Segmentation = segmentation is null
                ? null
                : VolumeKinds.GreyMatterOf(segmentation, $"{Path.GetFileName(segmented)} of {bare.Subject}"),
            ToMni = File.Exists(talairach) ? toScanner.Then(files.Read(talairach, TalairachFile.Read)) : null,
        };
        return (anatomy, brain);
    }
}
