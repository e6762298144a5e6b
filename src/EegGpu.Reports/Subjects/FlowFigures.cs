using EegGpu.Flow;

namespace EegGpu.Reports.Subjects;

/// <summary>The table of moves between lobes, and the lobes' curves.</summary>
internal static class FlowFigures
{
    private static readonly string[] Lobes = [.. Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe))];

    public static void Add(FlowResult result, Section section)
    {
        string psnr = Invariant($"Motion compensation reaches a PSNR of {result.MeanPsnr:F1} dB.");
        section.Notes.Add(result.Tracks.Count == 0 ? "No activity was tracked." : psnr);
        section.Table.Add(["Moves from, to", .. Lobes]);
        foreach (var (from, name) in Lobes.Index())
            section.Table.Add([name, .. result.Moves.Row(from).Select((moves, to) => to == from ? "" : $"{moves}")]);

        const string Caption = "The tracked vectors in each lobe; with trials, their mean.";
        section.Figures.Add(Curves("lobes", Caption, "Time (s)", result.Times, result.Curves));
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

    private static Figure Curves(
        string name,
        string caption,
        string axis,
        IReadOnlyList<double> times,
        NdArray<double> curves
    )
    {
        return new Figure(name, caption, Draw, Height: 330);

        void Draw(Plot plot)
        {
            foreach (var (lobe, lobeName) in Lobes.Index())
                plot.Curve(
                    times,
                    Enumerable.Range(0, curves.Shape[0]).Select(time => curves[time, lobe]),
                    name: lobeName
                );
            plot.Labels(axis, "Vectors");
            plot.AddLegend();
        }
    }
}
