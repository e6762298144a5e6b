using EegGpu.Flow;

namespace EegGpu.Reports.Subjects;

/// <summary>The table of moves between lobes, and the lobes' curves.</summary>
internal static class FlowFigures
{
    private const double Level = 0.05;
    private const float ThickLine = 5;

    private static readonly string[] Lobes = [.. Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe))];

    public static void Add(FlowResult result, Section section)
    {
        section.Notes.Add(result.Tracks.Count == 0 ? "No activity was tracked." : OfChance(result.Chance));
        section.Table.Add(["Moves from, to", .. Lobes]);
        foreach (var (from, name) in Lobes.Index())
            section.Table.Add([name, .. Lobes.Select((_, to) => to == from ? "" : Cell(result, from, to))]);

        var pValues = result.Chance?.CurvePValues;
        string marks = pValues is null ? "" : Invariant($" A line is thick where it is above chance, at p < {Level}.");
        string caption = $"The tracked vectors in each lobe; with trials, their mean.{marks}";
        section.Figures.Add(Curves("lobes", caption, "Time (s)", result.Times, result.Curves, pValues));
        AddConditions(result.Conditions, section);
    }

    public static void AddConditions(IReadOnlyList<ConditionCurves> conditions, Section section)
    {
        foreach (var (index, condition) in conditions.Index())
        {
            string caption = $"{condition.Name}: {Wording.Count(condition.Trials, "trial")}.";
            string axis = $"Time from the {condition.Zero} (s)";
            section.Figures.Add(Curves($"condition-{index}", caption, axis, condition.Times, condition.Curves));
        }
    }

    private static string OfChance(FlowChance? chance)
    {
        if (chance is null)
            return "The moves were not tested against chance, and any EEG makes some. Run flow with surrogates.";
        string baseline = chance.Baseline switch
        {
            FlowBaseline.RandomTimes => "The number in brackets is that of the moves at random times. ",
            FlowBaseline.ShiftedTimes => "The test asks whether a move is more frequent at one latency. ",
            _ => "The number in brackets is that of the moves with time reversed. ",
        };
        return baseline
            + Invariant($"A p-value is given where it is under {Level}, corrected for all moves and times. ")
            + "Two standing sources, one later than the other, make such moves too.";
    }

    private static string Cell(FlowResult result, int from, int to)
    {
        if (result.Chance is not { } chance)
            return $"{result.Moves[from, to]}";
        double p = chance.MovePValues[from, to];
        bool keepsTotal = chance.Baseline == FlowBaseline.ShiftedTimes;
        string expected = keepsTotal ? "" : Invariant($" ({chance.ExpectedMoves[from, to]:F0})");
        string counts = Invariant($"{chance.TestedMoves[from, to]}{expected}");
        return p < Level ? Invariant($"{counts}, p = {p:G2}") : counts;
    }

    /// <summary>The runs of successive pairs in which a lobe is above chance.</summary>
    private static IEnumerable<int[]> RunsAboveChance(NdArray<double> pValues, int lobe)
    {
        var pairs = Enumerable.Range(0, pValues.Shape[0]).Where(pair => pValues[pair, lobe] < Level);
        return pairs.Index().GroupBy(one => one.Item - one.Index, one => one.Item).Select(run => run.ToArray());
    }

    private static Figure Curves(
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
                double[] curve = [.. Enumerable.Range(0, curves.Shape[0]).Select(time => curves[time, lobe])];
                var colour = plot.Add.GetNextColor();
                plot.Curve(times, curve, colour, name: lobeName);
                foreach (int[] run in pValues is null ? [] : RunsAboveChance(pValues, lobe))
                    plot.Curve(
                        [.. run.Select(pair => times[pair])],
                        run.Select(pair => curve[pair]),
                        colour,
                        width: ThickLine
                    );
            }

            plot.Labels(axis, "Vectors");
            plot.AddLegend();
        }
    }
}
