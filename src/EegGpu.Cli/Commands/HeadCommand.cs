using System.Diagnostics;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Formats;
using EegGpu.Heads;

namespace EegGpu.Cli.Commands;

internal sealed class HeadCommand : CliCommand
{
    private static readonly HeadOptions Defaults = new();

    private readonly Argument<string> subject = new("subject")
    {
        Description = "A FreeSurfer subject: its folder, its name in $SUBJECTS_DIR, or a -bem.fif file.",
    };
    private readonly Option<string?> recording;
    private readonly Option<string?> transform;
    private readonly Option<Alignment?> align;
    private readonly Option<double[]?> conductivities;
    private readonly Option<int?> triangles;
    private readonly Option<double?> gridSpacing;
    private readonly ReadArguments reading;
    private readonly DeviceArguments devices;

    public HeadCommand()
        : base("head", "Make a head model from a FreeSurfer subject.", OutputUse.Required)
    {
        Arguments.Add(subject);
        recording = this.Text("--recording", "FILE", "A recording, for its electrodes.");
        recording.Required = true;
        transform = AnatomyArguments.TransformOption(this);
        align = this.Choice<Alignment>(
            "--align",
            "How electrodes are fitted. [default: rigid if they were measured on this head]"
        );
        conductivities = this.Numbers(
            "--conductivities",
            "S/M",
            "Of brain, skull and scalp. [default: a FIF file's, else 0.3,0.006,0.3]"
        );
        triangles = this.Count("--triangles", "The most in each surface.", Defaults.Triangles);
        gridSpacing = this.Number("--grid-spacing", "M", "The spacing of the sources' grid.", Defaults.GridSpacing);
        reading = new ReadArguments(this);
        devices = new DeviceArguments(this);
    }

    protected override void Run(Invocation call)
    {
        var options = new HeadOptions
        {
            Align = call.Get(align),
            Conductivities = call.Get(conductivities),
            Triangles = call.Get(triangles) ?? Defaults.Triangles,
            GridSpacing = call.Get(gridSpacing) ?? Defaults.GridSpacing,
        };
        options.Validate();
        if (options.Align is not null && call.Get(transform) is not null)
            throw new InputException("--align fits the electrodes, and --trans places them. Give one of the two.");

        using var electrodes = reading.OpenForElectrodes(call, call.Get(recording)!);
        var anatomy = AnatomyFile.ReadSubject(AnatomyArguments.FindSubject(call.Get(subject)!), call.Get(transform));
        using var device = devices.Open(call);
        var clock = Stopwatch.StartNew();
        var result = call.WithProgress(progress =>
            HeadBuilder.Build(anatomy, electrodes, options, device, progress, call.Cancellation)
        );
        call.NoteDevice(device);
        Describe(call.Summary, anatomy.Name, result, clock.Elapsed.TotalSeconds);
        call.NoteResult(result);
        call.Save(result);
    }

    private static void Describe(Summary summary, string name, HeadResult result, double seconds)
    {
        var options = result.Options;
        PlacedElectrode[] nearestFirst = [.. result.Electrodes.OrderBy(electrode => electrode.Distance)];
        double median = nearestFirst[nearestFirst.Length / 2].Distance;
        var furthest = nearestFirst[^1];
        summary
            .Fact("Subject", name)
            .Fact(
                "Layers",
                $"{string.Join(", ", result.Triangles)} triangles; {string.Join(", ", options.Conductivities!)} S/m"
            )
            .Fact("Electrodes", $"{nearestFirst.Length}, placed {result.Placement}")
            .Fact(
                "Distance",
                $"{median * 1e3:F1} mm from the scalp (median), and at most {furthest.Distance * 1e3:F1} "
                    + $"({furthest.Label})"
            )
            .Fact("Sources", $"{result.Points.Count:N0} points {options.GridSpacing * 1e3:0.#} mm apart")
            .Fact("Time", $"{seconds:F1} s")
            .Value("subject", name)
            .Value("triangles", result.Triangles)
            .Value("conductivities", options.Conductivities)
            .Value("channels", nearestFirst.Length)
            .Value("align", options.Align)
            .Value("median_distance", median)
            .Value("largest_distance", furthest.Distance)
            .Value("points", result.Points.Count)
            .Value("seconds", seconds);
    }
}
