namespace EegGpu.Formats;

/// <summary>Finds the files that a header points to.</summary>
internal static class Companions
{
    // BrainVision's word for the header's own name without its extension.
    private const string StemPlaceholder = "$b";

    /// <summary>
    /// The named file beside the header; failing that, as after a renaming, the one with the header's own stem. Null if
    /// neither is there.
    /// </summary>
    public static string? Find(string header, string named, string usualExtension, ICollection<string> warnings)
    {
        string folder = Path.GetDirectoryName(header) ?? "";
        string stem = Path.GetFileNameWithoutExtension(header);
        string name = WithoutFolder(named).Replace(StemPlaceholder, stem);
        string? exact = InFolder(folder, name);
        string? twin = InFolder(folder, stem + Path.GetExtension(name));
        if (exact is not null)
        {
            if (twin is not null && twin != exact)
                warnings.Add(
                    $"{Path.GetFileName(header)} points to {name}, which was used, "
                        + $"although {Path.GetFileName(twin)} is there too. "
                        + "If the files were copied and renamed, correct the header."
                );
            return exact;
        }

        string? renamed = twin ?? InFolder(folder, stem + usualExtension);
        if (renamed is not null && name != "")
            warnings.Add(
                $"{Path.GetFileName(header)} points to {name}, which is not there. "
                    + $"{Path.GetFileName(renamed)} was used in its place."
            );
        return renamed;
    }

    /// <summary>Only a stored path's name counts: the folder is the writer's, perhaps in Windows's spelling.</summary>
    public static string WithoutFolder(string stored) => stored[(stored.LastIndexOfAny(['/', '\\']) + 1)..];

    /// <summary>A file of that name in any case, since files made on Windows are not careful of it.</summary>
    public static string? InFolder(string folder, string name)
    {
        if (name.Contains('\0'))
            return null;
        string path = Path.Combine(folder, name);
        if (File.Exists(path))
            return path;
        string? match = Names(folder).FirstOrDefault(other => other.Equals(name, StringComparison.OrdinalIgnoreCase));
        return match is null ? null : Path.Combine(folder, match);
    }

    /// <summary>The files in a folder, in order; none if it may not be listed.</summary>
    public static IEnumerable<string> Names(string folder, string pattern = "*") =>
        Directory
            .EnumerateFiles(folder == "" ? "." : folder, pattern, new EnumerationOptions { IgnoreInaccessible = true })
            .Select(path => Path.GetFileName(path))
            .Order(StringComparer.Ordinal);
}
