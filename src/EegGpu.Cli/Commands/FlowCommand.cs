using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Flow;
using EegGpu.Formats.Hdf5;
using EegGpu.Maps;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class FlowCommand : CliCommand
{
    private const int TracksShown = 6,
        LobesShown = 6;

    private static readonly FlowOptions Defaults = new();

    private readonly Option<MotionMethod?> method;
    private readonly Option<int?> iterations,
        block,
        range,
        hold;
    private readonly Option<double?> alpha,
        floor,
        within;
    private readonly Option<string?> response;
    private readonly Option<string[]?> others;
    private readonly FrameOptions frames;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

    public FlowCommand()
        : base("flow", "Follow activity as it moves across the lobes.", OutputUse.Optional)
    {
        method = this.Choice<MotionMethod>("--method", "How motion is estimated. [default: horn-schunck]");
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
        frames = new FrameOptions(this, "--map", "The spline of the frames; not sparse. [default: biharmonic]");
        (input, devices) = (
            new InputOptions(this, "A recording; with --average, a result of flow."),
            new DeviceOptions(this)
        );
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate(frames.Read(call).Size);

    protected override void Run(Invocation call)
    {
        if (call.Get(others) is { } more)
        {
            Average(call, [input.Path(call)!, .. more]);
            return;
        }

        var map = frames.Read(call);
        if (map.Map == MapMethod.Sparse)
            throw new InputException(
                "--map sparse only imitates the biharmonic map, which flow can use itself. Choose biharmonic or spherical."
            );
        var options = ReadOptions(call);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = call.WithProgress(progress =>
            FlowAnalysis.Run(recording, map, options, device, progress, call.Cancellation)
        );
        call.NoteDevice();
        call.NoteOptions(map);
        MapCommand.Describe(call.Summary, result.Data, map.Size);
        Describe(call.Summary, result);
        Describe(call.Summary, result.Conditions);
        call.Save(() => FlowStore.Build(result), options);
    }

    private FlowOptions ReadOptions(Invocation call) =>
        new()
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

    private static void Average(Invocation call, string[] paths)
    {
        if (paths.DistinctBy(Path.GetFullPath).Count() < paths.Length)
            call.Summary.Warnings.Add("A file is named more than once, and counts each time.");
        var (conditions, rate) = FlowStore.Average(paths);
        call.NoteInput(paths, new { inputs = paths });
        call.Summary.Fact("Subjects", $"{paths.Length}");
        Describe(call.Summary, conditions);
        call.Save(() => FlowStore.AddConditions(new Hdf5Output(), conditions, rate), new { average = true });
    }

    private static void Describe(Summary summary, FlowResult result)
    {
        Track[] longest = [.. result.Tracks.OrderByDescending(track => track.Points.Count).Take(TracksShown)];
        summary
            .Fact("PSNR", $"{result.MeanPsnr:F1} dB after motion compensation")
            .Fact("Speed", $"{result.FramesPerSecond:N0} frames a second")
            .Fact("Tracks", $"{result.Tracks.Count:N0}{(result.Tracks.Count > TracksShown ? "; the longest:" : "")}");
        foreach (var track in longest)
            summary.Line(
                $"  {result.Times[track.Points[0].Pair] * 1e3, 7:F0} to {result.Times[track.Points[^1].Pair] * 1e3, 7:F0} ms  "
                    + string.Join(" -> ", track.Lobes.Take(LobesShown).Select(lobe => Lobes.Names[lobe]))
                    + (track.Lobes.Length > LobesShown ? " ..." : "")
            );
        summary
            .Line()
            .Table(
                ["Moves from, to", .. Lobes.Names],
                Lobes.Names.Select(
                    (name, from) =>
                        Lobes
                            .Names.Select((_, to) => from == to ? "" : $"{result.Moves[from, to]}")
                            .Prepend(name)
                            .ToArray()
                )
            )
            .Line()
            .Values(
                new
                {
                    psnr = result.MeanPsnr,
                    frames_per_second = result.FramesPerSecond,
                    motion_seconds = result.MotionSeconds,
                    track_count = result.Tracks.Count,
                    tracks = longest.Select(track => new
                    {
                        frames = track.Points.Count,
                        lobes = track.Lobes.Select(lobe => Lobes.Names[lobe]),
                    }),
                }
            );
    }

    private static void Describe(Summary summary, List<LobeCurves> conditions)
    {
        if (conditions.Count > 0)
            summary
                .Table(
                    ["Trial type", "Trials", "Time zero"],
                    conditions.Select(condition => new[] { condition.Name, $"{condition.Trials}", condition.Zero })
                )
                .Line();
        summary.Values(
            new
            {
                conditions = conditions.Select(condition => new
                {
                    condition.Name,
                    condition.Trials,
                    condition.Zero,
                }),
            }
        );
    }
}
