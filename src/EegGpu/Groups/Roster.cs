using System.Text.RegularExpressions;
using EegGpu.Recordings;

namespace EegGpu.Groups;

/// <summary>Tells whose each result is. Counting one person twice would make the test too bold.</summary>
internal static partial class Roster
{
    /// <summary>Sets each result's subject, and returns the subjects.</summary>
    public static GroupSubject[] Assign(List<Contribution> results, List<string> warnings)
    {
        Dictionary<string, int> repeats = [];
        string IdentityOf(Contribution result)
        {
            if (BidsName(result) is { } name)
                return name;
            if (HashOf(result) is not { } hash)
                return result.Name;

            // Other analyses and conditions of a recording are that subject's, but the same one again is not.
            string analysis = hash + result.Analysis;
            int earlier = repeats.GetValueOrDefault(analysis);
            repeats[analysis] = earlier + 1;
            return $"{hash} {earlier}";
        }

        Contribution[][] subjects = [.. results.GroupBy(IdentityOf).Select(own => own.ToArray())];
        foreach (var (index, own) in subjects.Index())
            Array.ForEach(own, result => result.Subject = index);
        WarnOfSharedRecordings(results, warnings);
        WarnOfNamesakes(results, warnings);
        return [.. subjects.Zip(Names([.. subjects.Select(own => own[0])]), Describe)];
    }

    private static string? HashOf(Contribution result) =>
        result.Recording is { Sha256: not "" and var hash } ? hash : null;

    private static void WarnOfSharedRecordings(List<Contribution> results, List<string> warnings)
    {
        var byRecording = results.Where(result => HashOf(result) is not null).GroupBy(HashOf);
        var later = byRecording.SelectMany(same => same.DistinctBy(result => result.Subject).Skip(1));
        if (later.Any())
            warnings.Add(
                "These come from the same recording as an earlier result, but count as further subjects, so p is "
                    + $"too low: {Wording.List(later.Select(result => result.Name), 3)}."
            );
    }

    /// <summary>Every study has a sub-01. Only a run or a session in the path shows that it is one person.</summary>
    private static void WarnOfNamesakes(List<Contribution> results, List<string> warnings)
    {
        var repeats = results.GroupBy(result => (result.Subject, result.Analysis)).Where(own => own.Count() > 1);
        if (repeats.FirstOrDefault(own => !own.All(result => RunOrSession().IsMatch(result.Name))) is { } doubtful)
            warnings.Add(
                "Results with one subject's name were averaged as one person's, such as "
                    + $"{Wording.List(doubtful.Select(result => result.Name), 3)}. If they are of different people, "
                    + "give them different names."
            );
    }

    [GeneratedRegex("(?<![A-Za-z0-9])(run|ses)-[A-Za-z0-9]")]
    private static partial Regex RunOrSession();

    private static string? BidsName(Contribution result)
    {
        // A folder may also be called sub-study.
        string? ofFolder = SubjectNames.In(FolderOf(result)) is { } name && name.Any(char.IsDigit) ? name : null;
        return SubjectNames.In(Path.GetFileName(result.File?.Path))
            ?? ofFolder
            ?? SubjectNames.In(Path.GetFileName(result.Recording?.Path));
    }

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
