using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Flow;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class FlowCommand : CliCommand
{
    private const int TracksShown = 6;
    private const int LobesShown = 6;

    private static readonly FlowOptions Defaults = new();
    private static readonly string[] Lobes = [.. Enum.GetValues<Lobe>().Select(lobe => Wording.Name(lobe))];

    private readonly Option<MotionMethod?> method;
    private readonly Option<int?> iterations;
    private readonly Option<double?> alpha;
    private readonly Option<int?> block;
    private readonly Option<int?> range;
    private readonly Option<double?> floor;
    private readonly Option<int?> hold;
    private readonly Option<string?> response;
    private readonly Option<double?> within;
    private readonly Option<string[]?> others;
    private readonly FrameArguments frames;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public FlowCommand()
        : base("flow", "Follow activity as it moves across the lobes.", OutputUse.Optional)
    {
        method = this.Choice<MotionMethod>("--method", "How motion is estimated.", Defaults.Method);
        iterations = this.Count(
            "--iterations",
            "Of Horn-Schunck. One gives directions; true speeds need hundreds.",
            Defaults.Iterations
        );
        alpha = this.Number("--alpha", "LEVELS", "The weight of its smoothness.", Defaults.Alpha);
        block = this.Count("--block", "The side of a block, and the spacing of the vectors.", Defaults.Block);
        range = this.Count("--range", "How far block matching searches, in pixels.", Defaults.Range);
        floor = this.Number(
            "--floor",
            "SHARE",
            "A frame under this share of the colour range is empty.",
            Defaults.Floor
        );
        hold = this.Count("--hold", "The empty frames that a track outlasts.", Defaults.Hold);
        response = this.Text(
            "--response",
            "LABEL",
            "Split the trials by whether this event follows, and align them on it."
        );
        within = this.Number("--response-within", "S", "The latest that a response counts.", Defaults.ResponseWithin);
        others = this.Adding(
            new Option<string[]?>("--average")
            {
                HelpName = "RESULT",
                AllowMultipleArgumentsPerToken = true,
                Description = "Average the input's curves with these other subjects' results.",
            }
        );
        frames = new FrameArguments(this, "--map", "The spline of the frames; not sparse. [default: biharmonic]");
        input = new InputArguments(this, "A recording; with --average, a result of flow.");
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        if (call.Get(others) is { } more)
        {
            Average(call, [input.Path(call)!, .. more]);
            return;
        }

        var options = ReadOptions(call);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = call.WithProgress(progress =>
            FlowAnalyzer.Follow(recording, options, device, progress, call.Cancellation)
        );
        call.NoteDevice(device);
        call.Summary.Describe(result.Scalp, result.Coverage!);
        call.NoteResult(result);
        DescribeTracks(call.Summary, result);
        DescribeMoves(call.Summary, result.Moves);
        DescribeConditions(call.Summary, result.Conditions);
        call.Save(result);
    }

    private static void Average(Invocation call, string[] paths)
    {
        static FlowResult Subject(string path) =>
            ResultFile.Read(path) as FlowResult
            ?? throw new InputException($"{path} has no curves to average. Give results of 'flow --event'.");

        var average = FlowAnalyzer.Average(paths.Select(Subject));
        call.NoteResult(average);
        call.Summary.Fact("Subjects", $"{paths.Length}");
        DescribeConditions(call.Summary, average.Conditions);
        call.Save(average);
    }

    private static void DescribeTracks(Summary summary, FlowResult result)
    {
        Track[] longest = [.. result.Tracks.OrderByDescending(track => track.Points.Count).Take(TracksShown)];
        summary
            .Fact("PSNR", $"{result.MeanPsnr:F1} dB after motion compensation")
            .Fact("Speed", $"{result.FramesPerSecond:N0} frames a second")
            .Fact("Tracks", $"{result.Tracks.Count:N0}{(result.Tracks.Count > TracksShown ? "; the longest:" : "")}")
            .Value("psnr", result.MeanPsnr)
            .Value("frames_per_second", result.FramesPerSecond)
            .Value("motion_seconds", result.MotionSeconds)
            .Value("track_count", result.Tracks.Count)
            .Value(
                "tracks",
                longest.Select(track => Json.Object(("frames", track.Points.Count), ("lobes", track.Lobes)))
            );
        foreach (var track in longest)
        {
            double start = result.Times[track.Points[0].Pair] * 1e3;
            double end = result.Times[track.Points[^1].Pair] * 1e3;
            string path = string.Join(" -> ", track.Lobes.Take(LobesShown).Select(lobe => Wording.Name(lobe)));
            summary.Line($"  {start, 7:F0} to {end, 7:F0} ms  {path}{(track.Lobes.Count > LobesShown ? " ..." : "")}");
        }
    }

    private static void DescribeMoves(Summary summary, NdArray<int> moves)
    {
        string[] Row(string name, int from) =>
            [name, .. moves.Row(from).Select((count, to) => to == from ? "" : $"{count}")];
        summary.Line().Table(["Moves from, to", .. Lobes], Lobes.Select(Row)).Line();
    }

    private static void DescribeConditions(Summary summary, IReadOnlyList<ConditionCurves> conditions)
    {
        var rows = conditions.Select(condition => new[] { condition.Name, $"{condition.Trials}", condition.Zero });
        if (conditions.Count > 0)
            summary.Table(["Trial type", "Trials", "Time zero"], rows).Line();
        summary.Value("conditions", conditions.Select(ToJson));
    }

    private static JsonObject ToJson(ConditionCurves condition) =>
        Json.Object(("name", condition.Name), ("trials", condition.Trials), ("zero", condition.Zero));

    private FlowOptions ReadOptions(Invocation call)
    {
        var own = new FlowOptions
        {
            Method = call.Get(method) ?? Defaults.Method,
            Iterations = call.Get(iterations) ?? Defaults.Iterations,
            Alpha = call.Get(alpha) ?? Defaults.Alpha,
            Block = call.Get(block) ?? Defaults.Block,
            Range = call.Get(range) ?? Defaults.Range,
            Floor = call.Get(floor) ?? Defaults.Floor,
            Hold = call.Get(hold) ?? Defaults.Hold,
            Response = call.Get(response),
            ResponseWithin = call.Get(within) ?? Defaults.ResponseWithin,
        };
        return frames.Apply(call, own);
    }
}
