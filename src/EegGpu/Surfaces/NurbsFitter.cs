using EegGpu.Compute;
using EegGpu.Kernels.Surfaces;
using EegGpu.Maps;

namespace EegGpu.Surfaces;

/// <summary>
/// Fits a batch of surfaces to their points, by turns of least squares and closest points. It minimizes the weighted
/// squared distances plus the squared Laplacian of the net's displacement. The net's own Laplacian would shrink a
/// sphere, and bias every signal.
/// </summary>
internal sealed class NurbsFitter
{
    private readonly Workspace workspace;
    private readonly NetEquations equations;
    private readonly BuildEquations build;

    // [surface, control point].
    private readonly Quad[] startingNets;

    /// <param name="workspace">Owns the buffers.</param>
    /// <param name="start">The net that every surface starts as, and that its roughness is measured from.</param>
    /// <param name="parameters">[point]: where each starts on its surface, in knots.</param>
    /// <param name="weights">[point]: the pull of each.</param>
    /// <param name="options">The smoothness.</param>
    /// <param name="batch">The most surfaces that are fitted at once.</param>
    public NurbsFitter(
        Workspace workspace,
        ControlNet start,
        IReadOnlyList<PlanePoint> parameters,
        IEnumerable<double> weights,
        FitOptions options,
        int batch
    )
    {
        this.workspace = workspace;
        var shape = new BandShape(start.Side);
        Quad[] startingNet = start.Quads;
        startingNets = [.. Enumerable.Repeat(startingNet, batch).SelectMany(net => net)];
        float[] squaredWeights = [.. weights.Select(weight => (float)(weight * weight))];

        Points = new PointSet(workspace, parameters, batch);
        equations = new NetEquations(
            shape,
            Start: workspace.Upload<Quad>(startingNet),
            Bands: workspace.Allocate<float>((long)batch * shape.BandLength),
            Sides: workspace.Allocate<float>((long)batch * shape.SidesLength),
            Nets: workspace.Upload<Quad>(startingNets)
        );
        var roughness = workspace.Upload<float>(Roughness(shape, options));
        build = new BuildEquations(equations, roughness, Points.Tied, workspace.Upload<float>(squaredWeights));
    }

    /// <summary>What the surfaces are fitted to. Set its targets before <see cref="Fit"/>.</summary>
    public PointSet Points { get; }

    /// <summary>[u, v]: the first surface's control points and weights.</summary>
    public Quad[] Net => workspace.Download(equations.Nets, equations.Shape.Unknowns);

    /// <summary>The first iteration keeps the starting parameters.</summary>
    public void Fit(int surfaces, int iterations)
    {
        workspace.Device.Upload<Quad>(startingNets, equations.Nets);
        Points.Restart();
        for (int iteration = 0; iteration < iterations; iteration++)
        {
            Points.Project(equations, surfaces, steps: iteration == 0 ? 0 : 1);
            workspace.Device.Launch(surfaces, build, new SolveNets(equations));
        }
    }

    /// <summary>[surface, probe]: the gaps from the surfaces to other points, after so many Newton steps.</summary>
    public Point3[] Probe(PointSet probes, int surfaces, int steps)
    {
        probes.Restart();
        probes.Project(equations, surfaces, steps);
        return probes.Gaps();
    }

    /// <summary>The first surface at these parameters.</summary>
    public Point3[] Evaluate(IReadOnlyList<PlanePoint> parameters)
    {
        // A new set's targets are at the origin, so each gap is minus the surface's place.
        using var scratch = new Workspace(workspace.Device);
        var origins = new PointSet(scratch, parameters, surfaces: 1);
        var gaps = Probe(origins, surfaces: 1, steps: 0);
        return [.. gaps.Take(parameters.Count).Select(gap => gap * -1)];
    }

    /// <summary>The roughness's part of the normal equations, as [control point, distance from the diagonal].</summary>
    private static float[] Roughness(BandShape shape, FitOptions options)
    {
        var band = new float[shape.Unknowns * shape.Stride];
        for (int point = 0; point < shape.Unknowns; point++)
        {
            var (terms, isInside) = Laplacian(point, shape.Side);
            double weight = Math.Pow(isInside ? options.Smoothness : options.EdgeSmoothness, 2);
            foreach (var one in terms)
            {
                foreach (var other in terms)
                {
                    int fromDiagonal = other.Point - one.Point;
                    if (fromDiagonal >= 0)
                        band[one.Point * shape.Stride + fromDiagonal] += (float)(weight * one.Factor * other.Factor);
                }
            }
        }

        return band;
    }

    /// <summary>Five points inside the net, a second difference along its edges, and nothing at its corners.</summary>
    private static (List<Term> Terms, bool IsInside) Laplacian(int point, int side)
    {
        var (row, column) = Math.DivRem(point, side);
        bool isInnerRow = row > 0 && row < side - 1;
        bool isInnerColumn = column > 0 && column < side - 1;

        List<Term> neighbours = [];
        if (isInnerRow)
            neighbours.AddRange([new Term(point - side, Factor: 1), new Term(point + side, Factor: 1)]);
        if (isInnerColumn)
            neighbours.AddRange([new Term(point - 1, Factor: 1), new Term(point + 1, Factor: 1)]);
        var own = new Term(point, Factor: -neighbours.Count);
        return ([own, .. neighbours], isInnerRow && isInnerColumn);
    }

    private readonly record struct Term(int Point, double Factor);
}
