using EegGpu.Recordings;

namespace EegGpu.Formats.Mri;

/// <summary>Finds files in a FreeSurfer folder, and notes those that are read.</summary>
internal sealed class SubjectFiles(string folder)
{
    private readonly List<UsedFile> used = [];

    public string Folder => folder;

    public IReadOnlyList<UsedFile> Used => used;

    /// <summary>Those of these volumes that are there, in this order, under any of their extensions.</summary>
    public string[] InMri(params string[] names)
    {
        string[] extensions = [".mgz", ".mgh", ".nii.gz", ".nii"];
        var paths = names.SelectMany(name =>
            extensions.Select(extension => Path.Combine(folder, "mri", name + extension))
        );
        return [.. paths.Where(IsThere)];
    }

    /// <summary>The files that match a pattern, which may name a folder within.</summary>
    public string[] InBem(string pattern)
    {
        string within = Path.Combine(folder, "bem", Path.GetDirectoryName(pattern)!);
        var found = Directory.Exists(within) ? Directory.GetFiles(within, Path.GetFileName(pattern)) : [];

        // macOS leaves files of its own under such names.
        bool IsOwn(string path) => !Path.GetFileName(path).StartsWith("._", StringComparison.Ordinal);
        return [.. found.Where(IsOwn).Where(IsThere).Order(StringComparer.Ordinal)];
    }

    public T Read<T>(string path, Func<string, T> read)
    {
        if (used.All(file => file.Path != Path.GetFullPath(path)))
            used.Add(new UsedFile(path, FileRole.Head));
        return RecordingFile.Guard(path, () => read(path));
    }

    private static bool IsThere(string path) =>
        File.Exists(path) && (File.ResolveLinkTarget(path, returnFinalTarget: true)?.Exists ?? true);
}
