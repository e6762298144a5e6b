using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Maps;

namespace EegGpu.Cli.Commands;

internal sealed class MapCommand : CliCommand
{
    private static readonly MapOptions Defaults = new();

    private readonly FrameArguments frames;
    private readonly Option<double?> fraction;
    private readonly Option<int?> iterations;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public MapCommand()
        : base("map", "Draw the potential over the scalp, frame by frame.", OutputUse.Required)
    {
        frames = new FrameArguments(
            this,
            "--method",
            "A spline, or recovery from a few of the biharmonic map's pixels. [default: biharmonic]"
        );
        fraction = this.Number("--fraction", "SHARE", "The pixels that sparse recovery is given.", Defaults.Fraction);
        iterations = this.Count("--iterations", "Its iterations for each frame.", Defaults.Iterations);
        input = new InputArguments(this, "A recording.");
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = Mapper.Map(recording, ReadOptions(call), device);
        call.NoteDevice(device);
        call.Summary.Describe(result.Scalp, result);
        call.NoteResult(result);
        call.Save(result);
        if (result.Errors() is not { } errors)
            return;

        double mean = errors.Average();
        call.Summary.Fact(
            "Error",
            $"{100 * mean:G2}% of the full map on average, and {100 * errors.Max():G2}% at worst"
        );
        call.Summary.Value("error", mean);
    }

    private MapOptions ReadOptions(Invocation call)
    {
        var own = new MapOptions
        {
            Fraction = call.Get(fraction) ?? Defaults.Fraction,
            Iterations = call.Get(iterations) ?? Defaults.Iterations,
            Seed = devices.Seed(call),
        };
        return frames.Apply(call, own);
    }
}
