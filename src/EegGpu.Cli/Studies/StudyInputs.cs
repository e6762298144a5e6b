namespace EegGpu.Cli.Studies;

/// <summary>A recording of a study. Its name is that of the folder for its results.</summary>
internal sealed record StudyInput(string Name, string Path)
{
    private const string NameMark = "{name}";
    private const string SubjectMark = "{subject}";

    /// <summary>Its name up to the first underscore, as sub-01 in BIDS.</summary>
    public string Subject => Name.Split('_')[0];

    public static bool HasPlaceholder(string path) => path.Contains(NameMark) || path.Contains(SubjectMark);

    public string Fill(string path) => path.Replace(NameMark, Name).Replace(SubjectMark, Subject);
}

/// <summary>Finds a study's recordings, by glob or in a BIDS root.</summary>
internal static class StudyInputs
{
    private const string AnyFolders = "**";

    private static readonly string[] BidsGlob = ["sub-*", AnyFolders, "eeg", "*_eeg.*"];
    private static readonly string[] BidsExtensions =
    [
        ".edf",
        ".bdf",
        ".vhdr",
        ".set",
        ".fif",
        ".gdf",
        ".cnt",
        ".xdf",
        ".mff",
    ];

    public static StudyInput[] Find(StudyFile study)
    {
        var paths = study.Inputs.Values.SelectMany(pattern => RequireMatches(study, pattern)).Distinct();
        StudyInput[] inputs = [.. paths.Select(path => new StudyInput(NameOf(path), path))];
        RequireDistinctNames(study, inputs);
        return inputs;
    }

    /// <summary>A file, or EGI's MFF, which is a folder.</summary>
    public static bool IsRecording(string path) =>
        File.Exists(path) || (path.EndsWith(".mff", StringComparison.OrdinalIgnoreCase) && Directory.Exists(path));

    private static string[] RequireMatches(StudyFile study, string pattern)
    {
        string[] found = [.. Expand(study, pattern).Order(StringComparer.Ordinal)];
        if (found.Length == 0)
            throw study.Mistake(
                study.Inputs.Line,
                $"'{pattern}' matches no recording. Give a glob or a BIDS root, relative to the study file."
            );
        return found;
    }

    private static void RequireDistinctNames(StudyFile study, StudyInput[] inputs)
    {
        foreach (var namesakes in inputs.GroupBy(input => input.Name, StringComparer.OrdinalIgnoreCase))
        {
            if (namesakes.ToArray() is [var one, var other, ..])
                throw study.Mistake(
                    study.Inputs.Line,
                    $"{one.Path} and {other.Path} would share the results folder '{one.Name}'. "
                        + "Rename one, or narrow the glob."
                );
        }
    }

    private static string NameOf(string path)
    {
        bool isZipped = path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase);
        return Path.GetFileNameWithoutExtension(isZipped ? path[..^".gz".Length] : path);
    }

    private static IEnumerable<string> Expand(StudyFile study, string pattern)
    {
        string bidsRoot = study.Resolve(pattern);
        if (Directory.Exists(bidsRoot) && !IsRecording(Path.TrimEndingDirectorySeparator(bidsRoot)))
            return Walk(bidsRoot, BidsGlob)
                .Where(path => BidsExtensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase));

        // Only the pattern may hold wildcards: the study's own folder is taken as it is spelled.
        string root = Path.GetPathRoot(pattern) ?? "";
        string start = study.Resolve(root == "" ? "." : root);
        char[] separators = ['/', Path.DirectorySeparatorChar];
        string[] glob = pattern[root.Length..].Split(separators, StringSplitOptions.RemoveEmptyEntries);
        return Walk(start, glob);
    }

    /// <summary>The files that a glob, given as its parts, reaches from a path.</summary>
    private static IEnumerable<string> Walk(string path, string[] glob)
    {
        if (glob.Length == 0)
            return IsRecording(path) ? [Path.GetFullPath(path)] : [];
        if (!Directory.Exists(path))
            return [];

        string part = glob[0];
        string[] rest = glob[1..];
        if (part == AnyFolders)
        {
            // A link could lead round in a circle.
            var children = Visible(path).Where(child => new FileInfo(child).LinkTarget is null);
            var deeper = children.SelectMany(child => Walk(child, glob));
            return Walk(path, rest).Concat(deeper);
        }

        // A name that is there as it is spelled has no wildcard in it.
        string literal = Path.Combine(path, part);
        if (!Glob.HasWildcard(part) || Path.Exists(literal))
            return Walk(literal, rest);
        var matches = Glob.Matcher(part);
        return Visible(path).Where(child => matches(Path.GetFileName(child))).SelectMany(child => Walk(child, rest));
    }

    private static IEnumerable<string> Visible(string folder) =>
        Directory.EnumerateFileSystemEntries(folder).Where(child => !Path.GetFileName(child).StartsWith('.'));
}
