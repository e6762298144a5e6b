namespace EegGpu.Formats.Bids;

/// <summary>The inheritance principle of BIDS: which files, beside a recording or above it, apply to it.</summary>
internal static class BidsPaths
{
    // The recording's own folder, then the session's, the subject's and the dataset's.
    private const int Levels = 4;

    private const string SpacePrefix = "space-";

    /// <summary>
    /// The files with this ending whose entities, such as sub-01, the recording has too. The nearest come first, and
    /// of those the most specific.
    /// </summary>
    public static IEnumerable<string> ApplyingTo(string recording, string ending)
    {
        string[] entities = Path.GetFileName(Path.TrimEndingDirectorySeparator(recording)).Split('.')[0].Split('_');
        bool isBids = entities[0].StartsWith("sub-", StringComparison.Ordinal);
        foreach (string folder in FoldersUpToRoot(recording).Take(isBids ? Levels : 1))
        {
            var names = Companions.Names(folder, $"*{ending}").Where(Applies);
            foreach (string name in names.OrderByDescending(name => EntitiesOf(name).Length))
                yield return Path.Combine(folder, name);
        }

        // Outside BIDS, a table applies only to the recording of its very name.
        bool Applies(string name) =>
            name.Split('_')[^1] == ending
            && (
                isBids
                    ? EntitiesOf(name).All(entities.Contains)
                    : EntitiesOf(name).SequenceEqual(entities.Where(entity => entity != "eeg"))
            );
    }

    /// <summary>Whether two files lie together and have the same entities, but for their space.</summary>
    public static bool AreNamesakes(string one, string other) =>
        new FileInfo(one).DirectoryName == new FileInfo(other).DirectoryName
        && EntitiesOf(Path.GetFileName(one)).SequenceEqual(EntitiesOf(Path.GetFileName(other)));

    /// <summary>The frame that a file's name gives, as CapTrak in space-CapTrak; null if it gives none.</summary>
    public static string? SpaceOf(string path) =>
        Array.Find(Path.GetFileName(path).Split('_'), IsSpace)?[SpacePrefix.Length..];

    /// <summary>A table of electrodes names its space, which a recording does not.</summary>
    private static string[] EntitiesOf(string name) => [.. name.Split('_').SkipLast(1).Where(part => !IsSpace(part))];

    private static bool IsSpace(string entity) => entity.StartsWith(SpacePrefix, StringComparison.Ordinal);

    private static IEnumerable<string> FoldersUpToRoot(string path)
    {
        var first = new FileInfo(Path.TrimEndingDirectorySeparator(path)).Directory;
        for (var folder = first; folder is not null; folder = folder.Parent)
        {
            yield return folder.FullName;
            if (File.Exists(Path.Combine(folder.FullName, "dataset_description.json")))
                yield break;
        }
    }
}
