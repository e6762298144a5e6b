using EegGpu.Groups;

namespace EegGpu.Reports.Subjects;

/// <summary>One electrode, source, lobe or link of a group: its curves, and each subject's own value.</summary>
internal sealed class GroupItem(GroupResult group, GroupMeasure measure, int item)
{
    private const int MostConditions = 10;

    private readonly GroupEffect[] effects =
    [
        .. group.Effects.Where(effect => effect.Measure == measure && effect.Item == item),
    ];

    private string Name => measure.Items[item];

    private string[] Conditions => [.. measure.Conditions.Take(MostConditions)];

    private string Axis =>
        char.ToUpperInvariant(measure.Name[0])
        + measure.Name[1..].Replace('_', ' ')
        + (measure.CommonUnit.Name is { Length: > 0 } unit ? $" ({unit})" : "");

    public IEnumerable<Figure> Figures()
    {
        string file = $"{measure.Name}-{item + 1}";
        string? fold = effects.Length == 0 && group.Effects.Count > 0 ? "Places with no effect" : null;
        bool hasTimes = measure.Times.Count > 1;
        if (hasTimes)
        {
            string shading = effects.Length > 0 ? $" Grey marks where {measure.Test!.Name} is significant." : "";
            yield return new Figure(
                file,
                $"{Name}: the mean over the subjects, with its 95% interval.{shading}",
                DrawCurves
            )
            {
                Fold = fold,
            };
        }

        string what = hasTimes ? "each subject's mean over the tested window" : "each subject's value";
        yield return new Figure($"{file}-subjects", $"{Name}: {what}. A bar is the mean of them all.", DrawSubjects)
        {
            Fold = fold,
        };
    }

    private void DrawCurves(Plot plot)
    {
        double half = (measure.Times[1] - measure.Times[0]) / 2;
        foreach (var effect in effects)
            plot.Add.HorizontalSpan(effect.From - half, effect.To + half, Colors.Black.WithAlpha(0.1)).LineWidth = 0;
        double scale = measure.CommonUnit.Factor;
        foreach (var (index, condition) in Conditions.Index())
            plot.Ribbon(
                measure.Times,
                measure.Means.Row(index, item),
                measure.Margins.Row(index, item),
                scale,
                Draws.Palette.GetColor(index),
                condition
            );
        if (measure.Test is { } test && !measure.Conditions.Contains(test.Name))
            plot.Ribbon(measure.Times, test.Means.Row(item), test.Margins.Row(item), scale, Draws.Ink, "difference");
        plot.Labels("Time (s)", Axis);
        plot.AddLegend();
    }

    private void DrawSubjects(Plot plot)
    {
        const double Jitter = 0.12;
        const double Bar = 0.22;
        double ValueOf(int subject, int condition) =>
            measure.CommonUnit.Factor * measure.SubjectMeans[subject, condition, item];
        double PlaceOf(int subject, int condition) =>
            condition + Jitter * (2.0 * subject / (group.Subjects.Count - 1) - 1);
        int[] subjects = [.. Enumerable.Range(0, group.Subjects.Count)];
        foreach (int subject in subjects)
            plot.Curve(
                [.. Conditions.Select((_, index) => PlaceOf(subject, index))],
                Conditions.Select((_, index) => ValueOf(subject, index)),
                Colors.Gray.WithAlpha(0.4),
                width: 0.8f
            );
        for (int condition = 0; condition < Conditions.Length; condition++)
        {
            Coordinates[] dots =
            [
                .. subjects
                    .Select(subject => new Coordinates(PlaceOf(subject, condition), ValueOf(subject, condition)))
                    .Where(dot => double.IsFinite(dot.Y)),
            ];
            if (dots.Length == 0)
                continue;
            plot.Add.Markers(dots, MarkerShape.FilledCircle, size: 6, Draws.Palette.GetColor(condition));
            double mean = dots.Average(dot => dot.Y);
            plot.Line(new(condition - Bar, mean), new(condition + Bar, mean), Draws.Ink, width: 2.5f);
        }

        plot.Axes.Bottom.NameTicks(Conditions, step: 1);
        plot.Axes.AutoScale();
        plot.Axes.SetLimitsX(-0.6, Conditions.Length - 0.4);
        plot.Labels("", Axis);
    }
}
