using EegGpu.Groups;
using EegGpu.Localization;

namespace EegGpu.Storage;

/// <summary>A group as a tidy table, with one value to a row and in SI units. What is missing has no row.</summary>
internal static class GroupTable
{
    private static readonly string[] Headings = ["subject", "condition", "source", "measure", "value", "unit"];

    public static void Write(string path, GroupResult group, bool overwrite)
    {
        var rows = group.Subjects.SelectMany((_, subject) => Places(group, subject).Concat(Values(group, subject)));
        CsvFile.Write(path, overwrite, Headings, rows);
    }

    private static IEnumerable<object?[]> Places(GroupResult group, int subject)
    {
        string frame = group.Basis == MniBasis.None ? "head" : "mni";
        foreach (var source in group.Sources)
        {
            for (int axis = 0; source.Places[subject] is { } place && axis < 3; axis++)
                yield return
                [
                    group.Subjects[subject].Name,
                    null,
                    source.Name,
                    $"{frame}_{"xyz"[axis]}",
                    place[axis],
                    "m",
                ];
        }
    }

    private static IEnumerable<object?[]> Values(GroupResult group, int subject)
    {
        foreach (var measure in group.Measures)
        foreach (var (condition, conditionName) in measure.Conditions.Index())
        foreach (var (item, itemName) in measure.Items.Index())
        {
            object?[] Row(string suffix, NdArray<double> values, string unit) =>
                [
                    group.Subjects[subject].Name,
                    conditionName,
                    itemName,
                    measure.Name + suffix,
                    values[subject, condition, item],
                    unit,
                ];
            if (double.IsNaN(measure.SubjectMeans[subject, condition, item]))
                continue;
            bool hasTimes = measure.Times.Count > 1;
            yield return Row(hasTimes ? "_mean" : "", measure.SubjectMeans, measure.Unit);
            if (!hasTimes)
                continue;
            yield return Row("_peak", measure.SubjectPeaks, measure.Unit);
            yield return Row("_peak_time", measure.SubjectPeakTimes, "s");
        }
    }
}
