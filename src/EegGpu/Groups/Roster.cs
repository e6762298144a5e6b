using System.Text.RegularExpressions;

namespace EegGpu.Groups;

/// <summary>Tells whose each result is. Counting one person twice would make the test too bold.</summary>
internal static partial class Roster
{
    /// <summary>Sets each result's subject, and returns the subjects.</summary>
    public static GroupSubject[] Assign(List<Contribution> results, List<string> warnings)
    {
        Dictionary<string, int> repeats = [];
        List<string> repeated = [];
        string IdentityOf(Contribution result)
        {
            if (BidsName(result) is { } name)
                return name;
            if (result.Recording is not { Sha256: not "" } recording)
                return result.Name;

            // Other analyses and conditions of a recording are that subject's, but the same one again is not.
            string analysis = string.Join(
                '\0',
                [recording.Sha256, result.Command, .. result.Observations.Select(one => one.Condition).Distinct()]
            );
            int earlier = repeats.GetValueOrDefault(analysis);
            repeats[analysis] = earlier + 1;
            if (earlier > 0)
                repeated.Add(result.Name);
            return $"{recording.Sha256} {earlier}";
        }

        Contribution[][] subjects = [.. results.GroupBy(IdentityOf).Select(own => own.ToArray())];
        if (repeated.Count > 0)
            warnings.Add(
                "These come from the same recording as an earlier result, but count as further subjects, so p is "
                    + $"too low: {Wording.List(repeated, 3)}."
            );
        foreach (var (index, own) in subjects.Index())
            Array.ForEach(own, result => result.Subject = index);
        return [.. subjects.Zip(Names([.. subjects.Select(own => own[0])]), Describe)];
    }

    [GeneratedRegex("(?<![A-Za-z0-9])sub-[A-Za-z0-9]+")]
    private static partial Regex BidsSubject();

    private static string? BidsName(Contribution result) =>
        new[] { Path.GetFileName(result.File?.Path), FolderOf(result), Path.GetFileName(result.Recording?.Path) }
            .Select(name => BidsSubject().Match(name ?? ""))
            .FirstOrDefault(match => match.Success)
            ?.Value;

    private static string FolderOf(Contribution result) => Path.GetFileName(Path.GetDirectoryName(result.Name)) ?? "";

    /// <summary>By the shortest part of their paths that tells them all apart.</summary>
    private static string[] Names(Contribution[] firsts)
    {
        Func<Contribution, int, string>[] ways =
        [
            (result, _) => Path.GetFileNameWithoutExtension(result.Name),
            (result, _) => FolderOf(result),
            (result, _) => result.Name,
            (result, index) => $"{result.Name} ({index + 1})",
        ];
        return ways.Select(way => firsts.Select((result, index) => BidsName(result) ?? way(result, index)).ToArray())
            .First(names => names.Distinct().Count() == names.Length);
    }

    private static GroupSubject Describe(Contribution[] own, string name) =>
        new()
        {
            Name = name,
            Results = own.Length,
            Trials = own.Max(result => result.Trials),
            Sources = own.Max(result => result.Sources.Count),
            Warnings = [.. own.SelectMany(result => result.Warnings).Distinct()],
        };
}
