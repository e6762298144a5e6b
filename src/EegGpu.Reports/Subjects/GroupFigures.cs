using EegGpu.Groups;
using EegGpu.Localization;
using EegGpu.Recordings;
using static EegGpu.Reports.Phrases;

namespace EegGpu.Reports.Subjects;

/// <summary>A group: a row for every subject, the shared sources, grand averages and effects.</summary>
internal static class GroupFigures
{
    // Of each measure, and of conditions, for which the palette has no more colours.
    private const int MostItems = 6;
    private const int MostElectrodes = 2;
    private const int MostColours = 10;

    public static void Add(GroupResult group, Section section)
    {
        AddSubjects(group, section);
        foreach (var view in group.Sources.Count == 0 ? [] : new[] { HeadView.Above, HeadView.Behind, HeadView.Right })
        {
            string caption =
                $"From {view.From}."
                + (
                    view == HeadView.Above
                        ? $" Each dot is a subject's source, in {group.Frame}. The outline is a guide."
                        : ""
                );
            section.Figures.Add(
                new Figure(view.Name, caption, plot => DrawSources(plot, group, view), Figure.ThirdWidth, Height: 330)
            );
        }

        foreach (var measure in group.Measures)
        {
            if (measure.Name == "voltage")
                AddGrandAverages(group, measure, section);
            foreach (int item in ItemsShown(group, measure))
                section.Figures.AddRange(new GroupItem(group, measure, item).Figures());
        }
    }

    /// <summary>Those with an effect first; or else those of the largest values.</summary>
    private static IEnumerable<int> ItemsShown(GroupResult group, GroupMeasure measure)
    {
        var withEffects = group.Effects.Where(effect => effect.Measure == measure).Select(effect => effect.Item);
        double SizeOf(int item) => (measure.Test?.Means.Row(item) ?? measure.Means.Row(0, item)).Max(Math.Abs);
        var all = Enumerable.Range(0, measure.Items.Count);
        if (measure.Name == "voltage")
            return withEffects.Concat(all.OrderByDescending(SizeOf)).Distinct().Take(MostElectrodes);
        return withEffects
            .Concat(measure.Items.Count > MostItems && group.Sources.Count == 0 ? all.OrderByDescending(SizeOf) : all)
            .Distinct()
            .Take(MostItems);
    }

    private static void AddSubjects(GroupResult group, Section section)
    {
        section.Table.Add(["Subject", "Results", "Trials", "Sources", "Shares", "Warnings"]);
        foreach (var (index, subject) in group.Subjects.Index())
        {
            var shared = group.Sources.Where(source => source.Places[index] is not null).Select(source => source.Name);
            string warnings = OptionNames.Respell(string.Join(' ', subject.Warnings), name => name);
            section.Table.Add([
                subject.Name,
                $"{subject.Results}",
                $"{subject.Trials}",
                $"{subject.Sources}",
                string.Join(", ", shared),
                warnings,
            ]);
        }
    }

    private static void AddGrandAverages(GroupResult group, GroupMeasure measure, Section section)
    {
        Point3? PlaceOf(int item) =>
            item < measure.Positions.Count && double.IsFinite(measure.Positions[item].X)
                ? measure.Positions[item]
                : null;
        Channel[] channels = [.. measure.Items.Select((label, item) => new Channel(label, Position: PlaceOf(item)))];
        Evoked Response(Func<int, int, double> volts) =>
            new(measure.Times, Draws.Grid(channels.Length, measure.Times.Count, volts), channels);
        if (measure.Times.Count < 2)
            return;
        Evoked? first = null;
        foreach (var (index, name) in measure.Conditions.Take(MostColours).Index())
        {
            var response = Response((item, time) => measure.Means[index, item, time]);
            section.Figures.Add(
                EvokedFigure.Of(response, $"grand-average-{index + 1}", $"The grand average of '{name}'", like: first)
            );
            first ??= response;
        }

        if (group.Options.Minus is not null && measure is { Test: { } test, Conditions.Count: > 1 })
            section.Figures.Add(
                EvokedFigure.Of(
                    Response((item, time) => test.Means[item, time]),
                    "grand-difference",
                    $"The grand average of {test.Name}"
                )
            );
    }

    private static void DrawSources(Plot plot, GroupResult group, HeadView view)
    {
        // About an adult's brain, in millimetres.
        var centre = view.Project(group.Basis != MniBasis.None ? new Point3(0, -18, 10) : new Point3(0, 10, 45));
        var radii = view.Project(new Point3(72, 90, 70));
        double[] turns = [.. Enumerable.Range(0, 73).Select(step => step / 36.0)];
        plot.Curve(
            [.. turns.Select(turn => centre.X + radii.X * double.CosPi(turn))],
            turns.Select(turn => centre.Y + radii.Y * double.SinPi(turn)),
            Colors.Gray
        );
        var shown = group.Sources.Take(MostColours).Index().Reverse().ToArray();
        foreach (var (index, source) in shown)
        foreach (var place in source.Places.OfType<Point3>())
            plot.Add.Marker(
                view.Project(place * 1e3),
                MarkerShape.FilledCircle,
                size: 5,
                Draws.Palette.GetColor(index).WithAlpha(0.6)
            );
        foreach (var (index, source) in shown)
        {
            var middle = view.Project(source.Position * 1e3);
            var label = plot.Write(
                $"{source.Name} ({Number(source.Subjects, "F0")})",
                middle.X,
                middle.Y + 1e3 * source.Spread + 11
            );
            label.LabelFontColor = Draws.Palette.GetColor(index);
            label.LabelBackgroundColor = Colors.White.WithAlpha(0.75);
        }

        view.Frame(plot, centre, reach: 105, "mm");
    }
}
