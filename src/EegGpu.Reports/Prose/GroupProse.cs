using EegGpu.Groups;
using static EegGpu.Reports.Phrases;

namespace EegGpu.Reports.Prose;

/// <summary>What a group found, and how.</summary>
internal static class GroupProse
{
    private const int MostListed = 5;

    public static IEnumerable<string> Findings(GroupResult group)
    {
        yield return $"{group.Subjects.Count} subjects, with {Wording.Count(group.Sources.Count, "shared source")}.";
        foreach (var source in group.Sources.Take(MostListed))
        {
            string region = source.Region == "" ? "" : $" ({source.Region})";
            yield return $"{source.Name} lies at ({Millimetres(source.Position)}) mm in {group.Frame}{region}. "
                + $"{source.Subjects} subjects share it, with a spread of {Number(1e3 * source.Spread, "F0")} mm.";
        }

        foreach (var measure in group.Measures.Where(measure => measure.Test is not null))
        {
            GroupEffect[] effects = [.. group.Effects.Where(effect => effect.Measure == measure)];
            string subject = $"In {measure.Name.Replace('_', ' ')}, {measure.Test!.Name}";
            var listed = effects.Take(MostListed).Select(Describe);
            string more = effects.Length > MostListed ? $"; and in {effects.Length - MostListed} more stretches" : "";
            yield return effects.Length == 0
                ? $"{subject} nowhere differs significantly from zero."
                : $"{subject} differs from zero at {string.Join("; ", listed)}{more}.";
        }
    }

    public static IEnumerable<string> Methods(GroupResult group)
    {
        var options = group.Options;
        yield return $"The results of {group.Subjects.Count} subjects were averaged, each subject weighing alike.";
        if (group.Sources.Count > 0)
            yield return $"Their sources were matched in {group.Frame}, "
                + $"within {Number(1e3 * options.Radius, "0.#")} mm of a common centre.";
        GroupMeasure[] tested = [.. group.Measures.Where(measure => measure.Test is not null)];
        if (tested.Length == 0)
            yield break;
        string window = options.To is { } to
            ? $" from {Time(options.From ?? 0)} to {Time(to)}"
            : $" from {Time(options.From ?? 0)} on";
        string times = tested.Any(measure => measure.Times.Count > 1) ? window : "";
        string families = tested.Length > 1 ? $", and over {tested.Length} measures by Bonferroni's rule" : "";
        yield return $"A two-sided test of {tested[0].Test!.Name}{times} "
            + $"used up to {Wording.Count(options.Surrogates, "flip")} of the subjects' signs. "
            + $"It was corrected over times and places by the largest t ({Work.LargestStatistic}){families}.";
    }

    private static string Describe(GroupEffect effect)
    {
        var (unit, factor) = effect.Measure.CommonUnit;
        string size = $"{Number(factor * effect.Size, "G3")} {unit}".TrimEnd();
        string item = effect.Measure.Items[effect.Item];
        string p = $"p = {Number(effect.PValue, "0.####")}";
        return double.IsNaN(effect.From)
            ? $"{item} ({size}, {p})"
            : $"{item} from {Time(effect.From)} to {Time(effect.To)} (up to {size}, {p})";
    }
}
