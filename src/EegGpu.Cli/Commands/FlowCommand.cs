using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Flow;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class FlowCommand : CliCommand
{
    private static readonly FlowOptions Defaults = new();

    private readonly Option<MotionMethod?> method;
    private readonly Option<int?> iterations;
    private readonly Option<double?> alpha;
    private readonly Option<int?> block;
    private readonly Option<int?> range;
    private readonly Option<double?> floor;
    private readonly Option<int?> hold;
    private readonly Option<string?> response;
    private readonly Option<double?> within;
    private readonly Option<Polarity?> polarity;
    private readonly Option<int?> surrogates;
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
            "Of Horn-Schunck. Its vectors are too short; coarse-to-fine gives their true length.",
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
        polarity = this.Choice<Polarity>("--polarity", "Follow peaks, troughs, or both.", Defaults.Polarity);
        surrogates = this.Count("--surrogates", "Test the moves and curves against this many, such as 999.");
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
            Average(call, [input.Path(call)!, .. input.LaterRuns(call), .. more]);
            return;
        }

        var options = ReadOptions(call);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = call.WithProgress(progress =>
            FlowAnalyzer.Follow(recording, options, device, progress, call.Cancellation)
        );
        call.NoteDevice(device);
        call.Summary.Describe(result.Scalp, result);
        call.NoteResult(result);
        FlowSummary.Describe(call.Summary, result);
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
        FlowSummary.DescribeConditions(call.Summary, average.Conditions);
        call.Save(average);
    }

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
            Polarity = call.Get(polarity) ?? Defaults.Polarity,
            Surrogates = call.Get(surrogates) ?? Defaults.Surrogates,
            Seed = devices.Seed(call),
        };
        return frames.Apply(call, own);
    }
}
