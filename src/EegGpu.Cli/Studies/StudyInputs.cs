using System.IO.Enumeration;

namespace EegGpu.Cli.Studies;

/// <summary>Finds a study's recordings, by glob or in a BIDS root.</summary>
internal static class StudyInputs
{
    private static readonly string[] BidsExtensions = [".edf", ".bdf", ".vhdr", ".set", ".fif"];

    public static (string Name, string Path)[] Find(StudyFile study)
    {
        var setting = study.Top.Find(one => one.Key == "inputs")!;
        var inputs = setting
            .Values.SelectMany(pattern =>
                Expand(study, pattern).Order(StringComparer.Ordinal).ToArray() is [_, ..] found
                    ? found
                    : throw study.Mistake(
                        setting.Line,
                        $"'{pattern}' matches no recording. Give a glob or a BIDS root, relative to the study file."
                    )
            )
            .Distinct()
            .Select(path => (Name: NameOf(path), Path: path))
            .ToArray();
        if (
            inputs
                .GroupBy(input => input.Name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(group => group.Count() > 1)
                ?.ToArray()
            is [var one, var other, ..]
        )
            throw study.Mistake(
                setting.Line,
                $"{one.Path} and {other.Path} would share the results folder '{one.Name}'. Rename one, or narrow the glob."
            );
        return inputs;
    }

    private static string NameOf(string path) =>
        Path.GetFileNameWithoutExtension(path.EndsWith(".gz", StringComparison.OrdinalIgnoreCase) ? path[..^3] : path);

    // Only the pattern may hold wildcards: the study's own folder is taken as it is spelled.
    private static IEnumerable<string> Expand(StudyFile study, string pattern) =>
        Directory.Exists(study.Resolve(pattern))
            ? Walk(study.Resolve(pattern), ["sub-*", "**", "eeg", "*_eeg.*"])
                .Where(path => BidsExtensions.Contains(Path.GetExtension(path)))
            : Walk(
                study.Resolve(Path.GetPathRoot(pattern) is [_, ..] root ? root : "."),
                pattern[(Path.GetPathRoot(pattern)?.Length ?? 0)..]
                    .Split(['/', Path.DirectorySeparatorChar], StringSplitOptions.RemoveEmptyEntries)
            );

    private static IEnumerable<string> Walk(string path, string[] parts) =>
        parts switch
        {
            [] => File.Exists(path) ? [Path.GetFullPath(path)] : [],
            _ when !Directory.Exists(path) => [],
            ["**", .. var rest] => Walk(path, rest)
                .Concat(
                    Visible(path)
                        .Where(child => new FileInfo(child).LinkTarget is null)
                        .SelectMany(child => Walk(child, parts))
                ),
            [var name, .. var rest] when name.AsSpan().ContainsAny('*', '?') => Visible(path)
                .Where(child =>
                    FileSystemName.MatchesSimpleExpression(name, Path.GetFileName(child), ignoreCase: false)
                )
                .SelectMany(child => Walk(child, rest)),
            [var name, .. var rest] => Walk(Path.Combine(path, name), rest),
        };

    private static IEnumerable<string> Visible(string folder) =>
        Directory.EnumerateFileSystemEntries(folder).Where(child => !Path.GetFileName(child).StartsWith('.'));
}
