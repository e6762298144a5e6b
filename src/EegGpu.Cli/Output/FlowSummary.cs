using System.Text.Json.Nodes;
using EegGpu.Flow;

namespace EegGpu.Cli.Output;

/// <summary>What flow prints: first what stands above chance, and then what was counted.</summary>
internal static class FlowSummary
{
    private const int TracksShown = 6;
    private const int LobesShown = 6;
    private const double Level = 0.05;

    private static readonly string[] Lobes = [.. Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe))];

    public static void Describe(Summary summary, FlowResult result)
    {
        if (result.Chance is { } chance)
            DescribeChance(summary, result, chance);
        else
            summary.Fact("Chance", "not tested. Any EEG makes moves: add --surrogates 999 before you interpret them.");
        DescribeTracks(summary, result);
        DescribeMoves(summary, result.Moves);
        DescribeConditions(summary, result.Conditions);
        summary
            .Fact("Motion", $"a PSNR of {result.MeanPsnr:F1} dB, at {result.FramesPerSecond:N0} frames a second")
            .Value("psnr", result.MeanPsnr)
            .Value("frames_per_second", result.FramesPerSecond)
            .Value("motion_seconds", result.MotionSeconds);
    }

    public static void DescribeConditions(Summary summary, IReadOnlyList<ConditionCurves> conditions)
    {
        var rows = conditions.Select(condition => new[] { condition.Name, $"{condition.Trials}", condition.Zero });
        if (conditions.Count > 0)
            summary.Table(["Trial type", "Trials", "Time zero"], rows).Line();
        summary.Value("conditions", conditions.Select(ToJson));
    }

    private static void DescribeChance(Summary summary, FlowResult result, FlowChance chance)
    {
        var lobes = Enumerable.Range(0, Lobes.Length);
        var all = lobes.SelectMany(from => lobes.Select(to => (From: from, To: to, P: chance.MovePValues[from, to])));
        (int From, int To, double P)[] found = [.. all.Where(move => move.P < Level).OrderBy(move => move.P)];
        string than = chance.Baseline switch
        {
            FlowBaseline.RandomTimes => "than at random times",
            FlowBaseline.OtherCondition => $"than in '{result.Options.Selection.Minus}'",
            FlowBaseline.ShiftedTimes => "at one latency than at the others",
            _ => "than with time reversed",
        };
        string count = found.Length switch
        {
            0 => "no move is",
            1 => "1 move is",
            _ => $"{found.Length} moves are",
        };
        summary.Fact("Chance", $"{count} more frequent {than} (p < {Level}, corrected)");
        foreach (var (from, to, p) in found)
        {
            bool keepsTotal = chance.Baseline == FlowBaseline.ShiftedTimes;
            string against = keepsTotal ? "" : $" against {chance.ExpectedMoves[from, to]:F0}";
            summary.Line($"  {Lobes[from]} -> {Lobes[to]}: {chance.TestedMoves[from, to]}{against} in all, p = {p:G2}");
        }

        if (found.Length > 0)
            summary.Line("  Two standing sources, one later than the other, make such moves too.");
        if (chance.CurvePValues is { } curves)
            DescribeCurves(summary, result.Times, curves);
        summary.Value("baseline", chance.Baseline).Value("significant_moves", found.Select(ToJson));

        JsonObject ToJson((int From, int To, double P) move) =>
            Json.Object(
                ("from", Lobes[move.From]),
                ("to", Lobes[move.To]),
                ("count", chance.TestedMoves[move.From, move.To]),
                ("expected", chance.ExpectedMoves[move.From, move.To]),
                ("p", move.P)
            );
    }

    private static void DescribeCurves(Summary summary, IReadOnlyList<double> times, NdArray<double> pValues)
    {
        List<string> active = [];
        foreach (var (lobe, name) in Lobes.Index())
        {
            double[] when = [.. times.Where((_, pair) => pValues[pair, lobe] < Level)];
            if (when.Length > 0)
                active.Add($"{name} (between {when[0] * 1e3:F0} and {when[^1] * 1e3:F0} ms)");
        }

        summary.Fact("Active", active.Count == 0 ? "no lobe, beyond chance" : string.Join(", ", active));
    }

    private static void DescribeTracks(Summary summary, FlowResult result)
    {
        Track[] longest = [.. result.Tracks.OrderByDescending(track => track.Points.Count).Take(TracksShown)];
        summary
            .Fact("Tracks", $"{result.Tracks.Count:N0}{(result.Tracks.Count > TracksShown ? "; the longest:" : "")}")
            .Value("track_count", result.Tracks.Count)
            .Value("tracks", longest.Select(ToJson));
        foreach (var track in longest)
        {
            double start = result.Times[track.Points[0].Pair] * 1e3;
            double end = result.Times[track.Points[^1].Pair] * 1e3;
            string sign = track.Polarity == Polarity.Negative ? "-" : "+";
            string velocity = double.IsNaN(track.Speed)
                ? "too brief for a speed"
                : $"{track.Speed, 5:F2} m/s at {Math.Round(track.Direction) % 360, 3:F0}°";
            string path = string.Join(" -> ", track.Lobes.Take(LobesShown).Select(lobe => Wording.Name(lobe)));
            string more = track.Lobes.Count > LobesShown ? " ..." : "";
            summary.Line($"  {sign} {start, 5:F0} to {end, 5:F0} ms  {velocity}  {path}{more}");
        }
    }

    private static void DescribeMoves(Summary summary, NdArray<int> moves)
    {
        string[] Row(string name, int from) =>
            [name, .. moves.Row(from).Select((count, to) => to == from ? "" : $"{count}")];
        summary.Line().Table(["Moves from, to", .. Lobes], Lobes.Select(Row)).Line();
    }

    private static JsonObject ToJson(Track track) =>
        Json.Object(
            ("frames", track.Points.Count),
            ("lobes", track.Lobes),
            ("polarity", track.Polarity),
            ("speed", track.Speed),
            ("direction", track.Direction)
        );

    private static JsonObject ToJson(ConditionCurves condition) =>
        Json.Object(("name", condition.Name), ("trials", condition.Trials), ("zero", condition.Zero));
}
