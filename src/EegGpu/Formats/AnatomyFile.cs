using System.Text.Json.Nodes;
using EegGpu.Anatomy;
using EegGpu.Formats.Fif;
using EegGpu.Formats.Mri;
using EegGpu.Recordings;

namespace EegGpu.Formats;

/// <summary>Reads anatomy. Whatever is wrong with a file is an <see cref="InputException"/>.</summary>
public static class AnatomyFile
{
    /// <summary>Whether a path is one for <see cref="ReadSubject"/>: a folder, or a FIF file of surfaces.</summary>
    public static bool IsSubject(string path) =>
        Directory.Exists(path)
        || (
            File.Exists(path)
            && RecordingFile.Guard(path, () => FormatDetector.IsFif(path) && FifAnatomy.HoldsSurfacesAlone(path))
        );

    /// <summary>Reads a FreeSurfer subject, with its surfaces mended where that is safe.</summary>
    /// <param name="path">Its folder, or a FIF file of surfaces in its bem folder.</param>
    /// <param name="transform">MNE's -trans.fif between a recording's head frame and this subject.</param>
    public static Subject ReadSubject(string path, string? transform = null)
    {
        if (!IsSubject(path))
        {
            throw new InputException(
                $"{path} is no FreeSurfer subject. Give its folder, which holds bem and mri, or a -bem.fif file."
            );
        }

        bool isFolder = Directory.Exists(path);
        string holder = Path.TrimEndingDirectorySeparator(
            isFolder ? Path.GetFullPath(path) : Path.GetDirectoryName(Path.GetFullPath(path))!
        );
        string folder = Path.GetFileName(holder) == "bem" ? Path.GetDirectoryName(holder)! : holder;
        if (
            isFolder
            && !Directory.Exists(Path.Combine(folder, "bem"))
            && !Directory.Exists(Path.Combine(folder, "mri"))
        )
        {
            var subjects = Directory
                .GetDirectories(folder)
                .Where(inner => Directory.Exists(Path.Combine(inner, "bem")));
            string within = subjects.Order(StringComparer.Ordinal).FirstOrDefault() is { } first
                ? $", such as {first}"
                : "";
            throw new InputException($"{path} has no bem or mri folder. Give one FreeSurfer subject's folder{within}.");
        }

        return new SubjectReader(folder, isFolder ? null : path).Read(path, transform);
    }

    /// <summary>
    /// Reads a labelled volume in MNI space, or one in a FreeSurfer subject's mri folder, which that subject's
    /// transform takes there.
    /// </summary>
    /// <param name="path">NIfTI or MGZ.</param>
    /// <param name="atlasTable">The regions' names; by default, a table of the same name beside it.</param>
    public static Atlas ReadAtlas(string path, string? atlasTable = null)
    {
        var files = new SubjectFiles(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var volume = InMni(files, path).Cropped();
        var labels = VolumeKinds.LabelsOf(volume, path);
        string name = Path.GetFileName(path);
        string? table = atlasTable ?? LabelTable.Beside(path);
        var names = table is null ? [] : files.Read(table, file => LabelTable.Read(file, labels));
        if (table is null && name.Contains("aseg", StringComparison.Ordinal))
        {
            var grey = VolumeKinds.GreyMatterOf(volume, name);
            (volume, names) = (grey.Labels, grey.Names.ToDictionary());
        }

        int[] unnamed = [.. labels.Where(label => !names.ContainsKey(label)).Order()];
        foreach (int label in unnamed)
            names[label] = Invariant($"{name.Split('.')[0]} {label}");
        string numbered = Wording.List(unnamed.Select(label => Invariant($"{label}")));
        return new Atlas(name, volume, names)
        {
            Warnings =
                table is null || unnamed.Length == 0
                    ? []
                    : [$"{Path.GetFileName(table)} has no name for these labels of {name}: {numbered}."],
            Origin = new Origin(files.Used, new JsonObject { ["atlas"] = path, ["atlas_table"] = table }),
        };
    }

    /// <summary>Reads an MRI that lies in MNI space, or in a FreeSurfer subject's mri folder.</summary>
    public static Template ReadTemplate(string path)
    {
        var files = new SubjectFiles(Path.GetDirectoryName(Path.GetFullPath(path))!);
        var image = VolumeKinds.AsImage(InMni(files, path));
        return new Template(
            Path.GetFileName(path),
            image,
            new Origin(files.Used, new JsonObject { ["template"] = path })
        );
    }

    private static Volume InMni(SubjectFiles files, string path)
    {
        var volume = files.Read(path, VolumeFile.Read);
        string talairach = TalairachFile.PathIn(files.Folder);
        if (File.Exists(talairach))
            return volume.Moved(files.Read(talairach, TalairachFile.Read));
        if (volume.IsCentredIn(MniScalp.Sphere))
            return volume;
        throw new InputException($"{path} lies outside the head of MNI space. Give a volume that is registered to it.");
    }
}
