using EegGpu.Flow;

namespace EegGpu.Reports.Subjects;

/// <summary>The lobes' curves: all lobes in one condition, and one lobe across the conditions.</summary>
internal static class LobeFigures
{
    public const double Level = 0.05;

    public static readonly string[] Lobes = [.. Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe))];

    private const float ThickLine = 5;

    // The six lobes stand in two columns, above a line of the key for each condition.
    private const int Columns = 2;
    private const int Rows = 3;
    private const int KeyTop = 432;
    private const int KeyLine = 18;

    private static readonly Area Sheet = new(56, 22, 452, 360);

    public static void Add(FlowAverage average, Section section) => AddConditions(average.Conditions, section);

    public static void AddConditions(IReadOnlyList<ConditionCurves> conditions, Section section)
    {
        foreach (var (index, condition) in conditions.Index())
        {
            string caption = $"{condition.Name}: {Wording.Count(condition.Trials, "trial")}.";
            string axis = $"Time from the {condition.Zero} (s)";
            section.Figures.Add(Curves($"condition-{index}", caption, axis, condition.Times, condition.Curves));
        }

        if (conditions.Count < 2)
            return;
        const string Caption = "Each lobe across the conditions: the mean number of tracked vectors, on one scale.";
        int height = KeyTop + KeyLine * conditions.Count;
        section.Figures.Add(new Figure("lobes-by-condition", Caption, ByLobe(conditions, height), Height: height));
    }

    /// <summary>Every lobe's curve, which is thick where its p-value is under the level.</summary>
    public static Figure Curves(
        string name,
        string caption,
        string axis,
        IReadOnlyList<double> times,
        NdArray<double> curves,
        NdArray<double>? pValues = null
    )
    {
        return new Figure(name, caption, Draw, Height: 330);

        void Draw(Plot plot)
        {
            foreach (var (lobe, lobeName) in Lobes.Index())
            {
                double[] curve = CurveOf(curves, lobe);
                var colour = plot.Add.GetNextColor();
                plot.Curve(times, curve, colour, name: lobeName);
                foreach (int[] run in pValues is null ? [] : RunsAboveChance(pValues, lobe))
                {
                    double[] runTimes = [.. run.Select(pair => times[pair])];
                    plot.Curve(runTimes, run.Select(pair => curve[pair]), colour, width: ThickLine);
                }
            }

            plot.Labels(axis, "Vectors");
            plot.AddLegend();
        }
    }

    private static double[] CurveOf(NdArray<double> curves, int lobe) =>
        [.. Enumerable.Range(0, curves.Shape[0]).Select(time => curves[time, lobe])];

    /// <summary>The runs of successive pairs in which a lobe is above chance.</summary>
    private static IEnumerable<int[]> RunsAboveChance(NdArray<double> pValues, int lobe)
    {
        var pairs = Enumerable.Range(0, pValues.Shape[0]).Where(pair => pValues[pair, lobe] < Level);
        return pairs.Index().GroupBy(one => one.Item - one.Index, one => one.Item).Select(run => run.ToArray());
    }

    private static Area AreaOf(int lobe) =>
        Sheet.Cell(lobe / Columns, lobe % Columns, Rows, Columns, gapAcross: 18, gapDown: 28);

    private static IEnumerable<Panel> ByLobe(IReadOnlyList<ConditionCurves> conditions, int height)
    {
        var times = conditions.SelectMany(condition => condition.Times).DefaultIfEmpty();
        var values = conditions.SelectMany(condition => condition.Curves.Values.ToArray()).Where(double.IsFinite);
        double top = 1.05 * values.Append(Draws.Sliver).Max();
        var limits = new AxisLimits(times.Min(), times.Max() + Draws.Sliver, 0, top);
        foreach (int lobe in Enumerable.Range(0, Lobes.Length))
            yield return new Panel(AreaOf(lobe), plot => DrawLobe(plot, conditions, lobe, limits));
        yield return Panel.Overlay(Figure.HalfWidth, height, plot => DrawNames(plot, conditions));
    }

    private static void DrawLobe(Plot plot, IReadOnlyList<ConditionCurves> conditions, int lobe, AxisLimits limits)
    {
        foreach (var (index, condition) in conditions.Index())
            plot.Curve(condition.Times, CurveOf(condition.Curves, lobe), Draws.Palette.GetColor(index), width: 1.2f);
        bool isLeftmost = lobe % Columns == 0;
        bool isLowest = lobe / Columns == Rows - 1;
        plot.Axes.SetLimits(limits);
        plot.Axes.Left.RoundTicks(limits.Bottom, limits.Top, most: 4, isLeftmost);
        plot.Axes.Bottom.RoundTicks(limits.Left, limits.Right, most: 6, isLowest);
        plot.Labels(isLowest ? "Time (s)" : "", isLeftmost ? "Vectors" : "");
    }

    private static void DrawNames(Plot plot, IReadOnlyList<ConditionCurves> conditions)
    {
        const float MarkLength = 20;
        foreach (var (lobe, name) in Lobes.Index())
            plot.Write(name, AreaOf(lobe).Middle, AreaOf(lobe).Top - 9, size: 13);
        foreach (var (index, condition) in conditions.Index())
        {
            float down = KeyTop + KeyLine * (index + 0.4f);
            plot.Line(new(Sheet.Left, down), new(Sheet.Left + MarkLength, down), Draws.Palette.GetColor(index), 2);
            string entry = $"{condition.Name}: {Wording.Count(condition.Trials, "trial")}, from the {condition.Zero}";
            plot.Write(entry, Sheet.Left + MarkLength + 6, down).LabelAlignment = Alignment.MiddleLeft;
        }
    }
}
