using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Maps;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class MapCommand : CliCommand
{
    private const double LargestResult = 32e9;

    private static readonly SparseOptions Defaults = new();

    private readonly FrameOptions frames;
    private readonly Option<double?> fraction;
    private readonly Option<int?> iterations;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

    public MapCommand()
        : base("map", "Draw the potential over the scalp, frame by frame.", OutputUse.Required)
    {
        frames = new FrameOptions(
            this,
            "--method",
            "A spline, or recovery from a few of the biharmonic map's pixels. [default: biharmonic]"
        );
        fraction = this.Number("--fraction", "SHARE", "The pixels that sparse recovery is given.", Defaults.Fraction);
        iterations = this.Count("--iterations", "Its iterations for each frame.", Defaults.Iterations);
        (input, devices) = (new InputOptions(this, "A recording."), new DeviceOptions(this));
    }

    public static void Describe(Summary summary, ScalpData data, int size)
    {
        summary.Warnings.AddRange(data.Warnings);
        string trials = data.Excerpt.HasTrials
            ? $", the average of {Wording.Count(data.Excerpt.Windows.Count, "trial")}"
            : "";
        summary
            .Fact(
                "Frames",
                $"{data.Times.Length:N0} of {size} x {size} pixels from {data.Plane.Electrodes.Length} electrodes, {data.Times[0]:0.###} to {data.Times[^1]:0.###} s{trials}"
            )
            .Values(new { frames = data.Times.Length, size });
    }

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);
        var (options, sparse) = (
            frames.Read(call),
            new SparseOptions
            {
                Fraction = call.Get(fraction) ?? Defaults.Fraction,
                Iterations = call.Get(iterations) ?? Defaults.Iterations,
                Seed = devices.Seed(call),
            }
        );
        var data = new ScalpData(recording, options);
        if (4.0 * options.Size * options.Size * data.Times.Length is > LargestResult and var bytes)
            throw new InputException(
                $"The frames would take {Wording.Bytes(bytes)}, above the limit of 32 GB. Use --every, a smaller --size, or --from and --to."
            );
        using var device = devices.Open(call);
        call.NoteDevice();
        call.NoteOptions(sparse);
        Describe(call.Summary, data, options.Size);
        List<double>? errors = options.Map == MapMethod.Sparse ? [] : null;
        call.WithProgress(progress =>
        {
            var file = MapStore.Build(data, options.Size);
            MapStore.AddFrames(
                file,
                MapFrames.Of(data, options, sparse, device),
                data.Times.Length,
                options.Size,
                errors,
                done =>
                {
                    call.Cancellation.ThrowIfCancellationRequested();
                    progress?.Report(new WorkProgress("Mapping", done, data.Times.Length));
                }
            );
            call.Save(() => file, options);
            return true;
        });
        if (errors is not null)
            call.Summary.Fact(
                    "Error",
                    $"{100 * errors.Average():G2}% of the full map on average, and {100 * errors.Max():G2}% at worst"
                )
                .Values(new { error = errors.Average() });
    }
}
