using EegGpu.Surfaces;

namespace EegGpu.Cli.Options;

/// <summary>How surface and classify fit their surfaces.</summary>
internal sealed class FitArguments(Command command)
{
    private static readonly FitOptions Defaults = new();

    private readonly Option<int?> window = command.Count(
        "--window",
        "The samples in one surface, which averages over them.",
        Defaults.Window
    );
    private readonly Option<double?> offset = command.Number(
        "--offset",
        "MADS",
        "The radius of no signal. [default: 50, or more where the signal needs it]"
    );
    private readonly Option<int?> refinement = command.Count(
        "--refinement",
        "Halvings of the knot spans; 5 gives 34 x 34 control points.",
        Defaults.Refinement
    );
    private readonly Option<int?> iterations = command.Count(
        "--iterations",
        "Turns of least squares and closest points.",
        Defaults.Iterations
    );
    private readonly Option<double?> smoothness = command.Number(
        "--smoothness",
        "WEIGHT",
        "The stiffness of the control net.",
        Defaults.Smoothness
    );
    private readonly Option<double?> edgeSmoothness = command.Number(
        "--boundary-smoothness",
        "WEIGHT",
        "That of its edges. [default: --smoothness]"
    );
    private readonly Option<double?> weight = command.Number(
        "--weight",
        "WEIGHT",
        "The pull of each sample.",
        Defaults.Weight
    );
    private readonly Option<double?> edgeWeight = command.Number(
        "--boundary-weight",
        "WEIGHT",
        "That of the outermost electrodes. [default: --weight]"
    );
    private readonly Option<MadAxis?> mad = command.Choice<MadAxis>(
        "--mad",
        "Normalize each sensor over time, or each time over the sensors. [default: time]"
    );
    private readonly Option<double?> outlier = command.Number(
        "--outlier",
        "Z",
        "Replace samples whose modified z score is above this.",
        Defaults.Outlier
    );
    private readonly Option<bool> fast = command.Flag(
        "--fast",
        "Hold each electrode's parameters fixed: one matrix for the whole fit."
    );

    public FitOptions Read(Invocation call) =>
        new()
        {
            Window = call.Get(window) ?? Defaults.Window,
            Offset = call.Get(offset),
            Refinement = call.Get(refinement) ?? Defaults.Refinement,
            Iterations = call.Get(iterations) ?? Defaults.Iterations,
            Smoothness = call.Get(smoothness) ?? Defaults.Smoothness,
            BoundarySmoothness = call.Get(edgeSmoothness),
            Weight = call.Get(weight) ?? Defaults.Weight,
            BoundaryWeight = call.Get(edgeWeight),
            Mad = call.Get(mad) ?? Defaults.Mad,
            Outlier = call.Get(outlier) ?? Defaults.Outlier,
            Fast = call.Get(fast),
        };
}
