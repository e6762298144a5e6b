using System.Text.Json.Nodes;
using EegGpu.Groups;

namespace EegGpu.Cli.Output;

/// <summary>A group's shared sources and effects in a summary.</summary>
internal static class GroupSummary
{
    // Of each measure. The JSON lists them all.
    private const int EffectsShown = 8;

    public static void Describe(Summary summary, GroupResult group)
    {
        string results = Wording.Count(group.Subjects.Sum(subject => subject.Results), "result");
        summary
            .Fact("Subjects", $"{group.Subjects.Count:N0}, with {results}")
            .Fact("Measures", Wording.List(group.Measures.Select(measure => measure.Name).DefaultIfEmpty("none")))
            .Value("subjects", group.Subjects.Count)
            .Value("subject_names", group.Subjects.Select(subject => subject.Name))
            .Value("mni_basis", group.Basis)
            .Value("sources", group.Sources.Select(ToJson))
            .Value("effects", group.Effects.Select(ToJson));
        DescribeSources(summary, group);
        if (group.Measures.Select(measure => measure.Test).OfType<GroupTest>().FirstOrDefault() is not { } test)
            return;
        if (group.Effects.Count == 0)
        {
            double least = group
                .Measures.SelectMany(measure => measure.Test?.PValues.Row() ?? [])
                .Where(double.IsFinite)
                .Min();
            summary.Line(
                $"Nowhere does '{test.Name}' differ from zero by more than chance (the least p is {least:G2})."
            );
            return;
        }

        var shown = group.Effects.GroupBy(effect => effect.Measure).SelectMany(own => own.Take(EffectsShown)).ToArray();
        summary.Table(["Measure", "Where", "From (ms)", "To (ms)", "Largest", "Subjects", "p"], shown.Select(Row));
        string more = shown.Length < group.Effects.Count ? $" --json lists all {group.Effects.Count}." : "";
        summary.Line(
            $"These are where '{test.Name}' differs from zero. p is corrected for times, places and measures.{more}"
        );
    }

    private static void DescribeSources(Summary summary, GroupResult group)
    {
        if (group.Sources.Count == 0)
        {
            if (group.Subjects.Any(subject => subject.Sources > 0))
                summary.Line("No source is shared by enough subjects.");
            return;
        }

        string[] Shared(SharedSource source) =>
            [
                source.Name,
                Summary.Millimetres(source.Position),
                $"{source.Spread * 1e3:F1}",
                $"{source.Subjects} of {group.Subjects.Count}",
                source.Region,
            ];
        string region = group.Sources.Any(source => source.Region != "") ? "Region" : "";
        summary.Table(
            ["Source", $"In {group.Frame} (mm)", "Spread (mm)", "Shared by", region],
            group.Sources.Select(Shared)
        );
    }

    private static string[] Row(GroupEffect effect)
    {
        static string Milliseconds(double time) => double.IsNaN(time) ? "-" : $"{time * 1e3:F0}";
        var measure = effect.Measure;
        return
        [
            measure.Name,
            measure.Items[effect.Item],
            Milliseconds(effect.From),
            Milliseconds(effect.To),
            $"{effect.Size * measure.CommonUnit.Factor:G3} {measure.CommonUnit.Name}".TrimEnd(),
            $"{measure.Test!.Subjects[effect.Item]}",
            $"{effect.PValue:0.0000}",
        ];
    }

    private static JsonObject ToJson(SharedSource source) =>
        Json.Object(
            ("name", source.Name),
            ("position", source.Position),
            ("spread", source.Spread),
            ("subjects", source.Subjects),
            ("region", source.Region)
        );

    private static JsonObject ToJson(GroupEffect effect) =>
        Json.Object(
            ("measure", effect.Measure.Name),
            ("item", effect.Measure.Items[effect.Item]),
            ("test", effect.Measure.Test!.Name),
            ("from", effect.From),
            ("to", effect.To),
            ("peak_time", effect.PeakTime),
            ("size", effect.Size),
            ("subjects", effect.Measure.Test.Subjects[effect.Item]),
            ("p", effect.PValue)
        );
}
