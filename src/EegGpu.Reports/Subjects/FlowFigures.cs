using EegGpu.Flow;

namespace EegGpu.Reports.Subjects;

/// <summary>The table of moves between lobes, and a flow's figures in order.</summary>
internal static class FlowFigures
{
    private const double Level = LobeFigures.Level;

    private static string[] Lobes => LobeFigures.Lobes;

    public static void Add(FlowResult result, Section section)
    {
        if (result is { Tracks.Count: > 0, Chance: { } chance })
            section.Notes.Add(OfChance(chance));
        section.Table.Add(["Moves from, to", .. Lobes]);
        foreach (var (from, name) in Lobes.Index())
            section.Table.Add([name, .. Lobes.Select((_, to) => to == from ? "" : Cell(result, from, to))]);

        var pValues = result.Chance?.CurvePValues;
        string marks = pValues is null ? "" : Invariant($" A line is thick where it is above chance, at p < {Level}.");
        string less = result.Provenance.Contrast is var (_, second) ? $" less that of '{second}'" : "";
        string caption = $"The tracked vectors in each lobe; with trials, their mean{less}.{marks}";
        section.AddResponse();
        MotionFigures.Add(result, section);
        section.Figures.Add(LobeFigures.Curves("lobes", caption, "Time (s)", result.Times, result.Curves, pValues));
        LobeFigures.AddConditions(result.Conditions, section);
    }

    private static string OfChance(FlowChance chance)
    {
        string baseline = chance.Baseline switch
        {
            FlowBaseline.RandomTimes => "The number in brackets is that of the moves at random times. ",
            FlowBaseline.OtherCondition =>
                "The number in brackets is what the subtracted condition would give in as many trials. ",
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
        string expected = keepsTotal ? "" : $" ({Phrases.Number(chance.ExpectedMoves[from, to], "F0")})";
        string counts = Phrases.Number(chance.TestedMoves[from, to], "0.#") + expected;
        return p < Level ? Invariant($"{counts}, p = {p:G2}") : counts;
    }
}
