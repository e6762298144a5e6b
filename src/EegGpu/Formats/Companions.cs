namespace EegGpu.Formats;

/// <summary>Finds the files that a header points to.</summary>
internal static class Companions
{
    /// <summary>The named file beside the header; failing that, as after a renaming, the one with the header's own stem. Null if neither is there.</summary>
    public static string? Find(string header, string named, string usualExtension, ICollection<string> warnings)
    {
        // Only the name counts: the folder is the writer's, and may be in Windows's spelling. $b is BrainVision's word for the stem.
        string folder = Path.GetDirectoryName(header) ?? "",
            stem = Path.GetFileNameWithoutExtension(header);
        string name = named[(named.LastIndexOfAny(['/', '\\']) + 1)..].Replace("$b", stem);
        if (InFolder(folder, name) is { } exact)
        {
            if (InFolder(folder, stem + Path.GetExtension(name)) is { } twin && twin != exact)
                warnings.Add(
                    $"{Path.GetFileName(header)} points to {name}, which was used, although {Path.GetFileName(twin)} is there too. If the files were copied and renamed, correct the header."
                );
            return exact;
        }

        string? renamed = InFolder(folder, stem + Path.GetExtension(name)) ?? InFolder(folder, stem + usualExtension);
        if (renamed is not null && name != "")
            warnings.Add(
                $"{Path.GetFileName(header)} points to {name}, which is not there. {Path.GetFileName(renamed)} was used in its place."
            );
        return renamed;
    }

    /// <summary>A file of that name in any case, since files made on Windows are not careful of it.</summary>
    public static string? InFolder(string folder, string name)
    {
        if (name.Contains('\0'))
            return null;
        string path = Path.Combine(folder, name);
        return File.Exists(path)
            ? path
            : Names(folder)
                .Where(other => other.Equals(name, StringComparison.OrdinalIgnoreCase))
                .Select(other => Path.Combine(folder, other))
                .FirstOrDefault();
    }

    /// <summary>The files in a folder, in order; none if it may not be listed.</summary>
    public static IEnumerable<string> Names(string folder, string pattern = "*") =>
        Directory
            .EnumerateFiles(folder == "" ? "." : folder, pattern, new EnumerationOptions { IgnoreInaccessible = true })
            .Select(path => Path.GetFileName(path))
            .Order(StringComparer.Ordinal);
}
