using EegGpu.Surfaces;

namespace EegGpu.Cli.Options;

/// <summary>How surface and classify fit their surfaces.</summary>
internal sealed class FitArguments
{
    private static readonly FitOptions Defaults = new();

    private readonly Option<int?> window;
    private readonly Option<double?> offset;
    private readonly Option<int?> refinement;
    private readonly Option<int?> iterations;
    private readonly Option<double?> smoothness;
    private readonly Option<double?> boundarySmoothness;
    private readonly Option<double?> weight;
    private readonly Option<double?> boundaryWeight;
    private readonly Option<MadAxis?> mad;
    private readonly Option<OutlierRule?> outlierRule;
    private readonly Option<double?> outlier;
    private readonly Option<bool> fast;

    public FitArguments(Command command)
    {
        window = command.Count(
            "--window",
            "The samples in one surface, which averages over them. [default: one for every 250 Hz]"
        );
        offset = command.Number(
            "--offset",
            "MADS",
            "The radius of no signal. [default: 50, or more where the signal needs it]"
        );
        refinement = command.Count(
            "--refinement",
            "Halvings of the knot spans; 5 gives 34 x 34 control points.",
            Defaults.Refinement
        );
        iterations = command.Count("--iterations", "Turns of least squares and closest points.", Defaults.Iterations);
        smoothness = command.Number("--smoothness", "WEIGHT", "The stiffness of the control net.", Defaults.Smoothness);
        boundarySmoothness = command.Number(
            "--boundary-smoothness",
            "WEIGHT",
            "That of its edges. [default: --smoothness]"
        );
        weight = command.Number("--weight", "WEIGHT", "The pull of each sample.", Defaults.Weight);
        boundaryWeight = command.Number(
            "--boundary-weight",
            "WEIGHT",
            "That of the outermost electrodes. [default: --weight]"
        );
        mad = command.Choice<MadAxis>(
            "--mad",
            "Normalize each sensor over time, or each time over the sensors. [default: time]"
        );
        outlierRule = command.Choice<OutlierRule>(
            "--outlier-rule",
            "Judge a sample against its neighbours in time and space, or by its size alone.",
            Defaults.OutlierRule
        );
        outlier = command.Number(
            "--outlier",
            "Z",
            "The robust deviations beyond which a sample is an outlier.",
            Defaults.Outlier
        );
        fast = command.Flag("--fast", "Hold each electrode's parameters fixed: one matrix for the whole fit.");
    }

    public FitOptions Read(Invocation call)
    {
        var options = new FitOptions
        {
            Offset = call.Get(offset),
            Refinement = call.Get(refinement) ?? Defaults.Refinement,
            Iterations = call.Get(iterations) ?? Defaults.Iterations,
            Smoothness = call.Get(smoothness) ?? Defaults.Smoothness,
            BoundarySmoothness = call.Get(boundarySmoothness),
            Weight = call.Get(weight) ?? Defaults.Weight,
            BoundaryWeight = call.Get(boundaryWeight),
            Mad = call.Get(mad) ?? Defaults.Mad,
            OutlierRule = call.Get(outlierRule) ?? Defaults.OutlierRule,
            Outlier = call.Get(outlier) ?? Defaults.Outlier,
            Fast = call.Get(fast),
        };
        return call.Get(window) is { } samples ? options with { Window = samples } : options;
    }
}
