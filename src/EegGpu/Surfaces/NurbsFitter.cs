using EegGpu.Compute;
using EegGpu.Kernels.Surfaces;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>
/// Fits a batch of surfaces to their points, by turns of least squares and closest points. It minimizes the weighted squared
/// distances plus the squared Laplacian of the net's displacement. The net's own Laplacian would shrink a sphere, and bias every signal.
/// </summary>
internal sealed class NurbsFitter
{
    private readonly Workspace workspace;
    private readonly Quad[] starts;
    private readonly SolveNets solve;

    public NurbsFitter(
        Workspace workspace,
        ControlNet start,
        IReadOnlyList<PlanePoint> parameters,
        IEnumerable<double> weights,
        FitOptions options,
        int batch
    )
    {
        var (shape, quads) = (new BandShape(start.Side), start.Quads);
        (this.workspace, starts, Points) = (
            workspace,
            [.. Enumerable.Repeat(quads, batch).SelectMany(net => net)],
            new PointSet(workspace, parameters, batch)
        );
        solve = new SolveNets(
            shape,
            workspace.Upload<Quad>(quads),
            workspace.Upload<float>(Roughness(shape, options)),
            Points.Tied,
            workspace.Upload<float>([.. weights.Select(weight => (float)(weight * weight))]),
            workspace.Allocate<float>((long)batch * shape.BandLength),
            workspace.Allocate<float>((long)batch * shape.SidesLength),
            workspace.Upload<Quad>(starts)
        );
    }

    public PointSet Points { get; }

    /// <summary>The first surface's control points and weights.</summary>
    public Quad[] Net => workspace.Download(solve.Nets, solve.Shape.Unknowns);

    /// <summary>The first iteration keeps the starting parameters.</summary>
    public void Fit(int surfaces, int iterations)
    {
        workspace.Device.Upload<Quad>(starts, solve.Nets);
        Points.Restart();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Points.Project(solve, surfaces, iteration == 0 ? 0 : 1);
            workspace.Device.Launch(surfaces, solve);
        }
    }

    public Point3[] Probe(PointSet probes, int surfaces, int steps)
    {
        probes.Restart();
        probes.Project(solve, surfaces, steps);
        return probes.Gaps();
    }

    /// <summary>The first surface at these parameters.</summary>
    public Point3[] Evaluate(IReadOnlyList<PlanePoint> parameters)
    {
        using var scratch = new Workspace(workspace.Device);
        return [.. Probe(new PointSet(scratch, parameters, 1), 1, 0).Take(parameters.Count).Select(gap => gap * -1)];
    }

    /// <summary>Five-point Laplacians inside the net, and second differences along its edges.</summary>
    private static float[] Roughness(BandShape shape, FitOptions options)
    {
        var (band, side) = (new float[shape.Unknowns * shape.Stride], shape.Side);
        for (int at = 0; at < shape.Unknowns; at++)
        {
            int[] steps =
            [
                .. new[] { at / side % (side - 1) != 0 ? side : 0, at % side % (side - 1) != 0 ? 1 : 0 }.Where(step =>
                    step != 0
                ),
            ];
            (int At, double Factor)[] terms =
            [
                (at, -2.0 * steps.Length),
                .. steps.SelectMany(step => new[] { (at - step, 1.0), (at + step, 1.0) }),
            ];
            double weight = Math.Pow(steps.Length == 2 ? options.Smoothness : options.EdgeSmoothness, 2);
            foreach (var one in terms)
            foreach (var other in terms)
                if (other.At >= one.At)
                    band[one.At * shape.Stride + other.At - one.At] += (float)(weight * one.Factor * other.Factor);
        }

        return band;
    }
}
