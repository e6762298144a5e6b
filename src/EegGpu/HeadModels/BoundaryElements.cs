using EegGpu.Anatomy;
using EegGpu.Compute;
using EegGpu.Kernels.BoundaryElements;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.HeadModels;

/// <summary>
/// The field of dipoles in brain, skull and scalp of any shape, by linear collocation (de Munck 1992). The skull lets
/// so little through that the scalp's potential would drown in the brain's rounding, so the brain is first solved as if
/// it were isolated (Hämäläinen and Sarvas 1989).
/// </summary>
/// <remarks>
/// The vertices' potentials v obey A v = v0, where v0 is that of an endless conductor. Electrodes read W v. So the
/// transposed system is solved for the rows of W alone, and A is never inverted.
/// </remarks>
internal sealed class BoundaryElements
{
    // The dipoles whose potentials at every vertex are held at once.
    private const int DipolesAtOnce = 256;

    private readonly Device device;
    private readonly IReadOnlyList<Mesh> surfaces;
    private readonly BoundaryVertices vertices;

    // Inside each surface, and then the air's.
    private readonly double[] conductivities;

    /// <param name="device">Runs the kernels.</param>
    /// <param name="surfaces">The inner skull, the outer skull and the scalp.</param>
    /// <param name="conductivities">Of brain, skull and scalp.</param>
    public BoundaryElements(Device device, IReadOnlyList<Mesh> surfaces, IReadOnlyList<double> conductivities)
    {
        this.device = device;
        this.surfaces = surfaces;
        this.conductivities = [.. conductivities, 0];
        vertices = new BoundaryVertices(surfaces);
    }

    /// <summary>The device memory that the equations take.</summary>
    public long Bytes(int electrodes)
    {
        long Of(int size) => sizeof(float) * (long)LinearSystem.Pad(size) * (LinearSystem.Pad(size) + 4 * electrodes);
        return Of(vertices.Count) + Of(surfaces[0].Vertices.Length);
    }

    /// <summary>
    /// [electrode, vertex]: what each reads for a unit of <see cref="FreePotentials"/> at each vertex.
    /// </summary>
    /// <param name="electrodes">On the scalp's mesh.</param>
    /// <param name="report">Told the share of the work that is done.</param>
    public Matrix Transfer(IReadOnlyList<Foot> electrodes, Action<double> report)
    {
        int inner = surfaces[0].Vertices.Length;
        device.Reserve(Bytes(electrodes.Count));
        using var workspace = new Workspace(device);
        var whole = new LinearSystem(workspace, vertices.Count, electrodes.Count);
        var isolated = new LinearSystem(workspace, inner, electrodes.Count);
        Assemble(workspace, whole, isolated);

        var transfer = whole.Solve(Readings(electrodes), report);
        var ofBrain = isolated.Solve(transfer.ColumnRange(0, inner), _ => { });
        for (int vertex = 0; vertex < inner; vertex++)
            Dense.AddScaled(transfer.ColumnSpan(vertex), ofBrain.ColumnSpan(vertex), -2);

        double leak = conductivities[1] / conductivities[0];
        return transfer.ScaleColumns(vertex => leak * ScaleAt(vertex));
    }

    /// <summary>[point, axis, electrode] in volts per ampere-metre.</summary>
    public float[,,] Gains(Matrix transfer, IReadOnlyList<Point3> points, Action<double> report)
    {
        int electrodes = transfer.RowCount;
        int stride = Layout.PadToLanes(electrodes);
        int columns = vertices.Padded;
        using var workspace = new Workspace(device);
        var places = workspace.Upload<float>(vertices.Points());
        var weights = workspace.Upload<float>(transfer.ToPaddedColumns(stride));
        var dipoles = workspace.Upload<Quad>([
            .. points.Select(point => new Quad(0, (float)point.X, (float)point.Y, (float)point.Z)),
        ]);
        var potentials = workspace.Allocate<float>(3L * Math.Min(DipolesAtOnce, points.Count) * columns);
        var padded = workspace.Allocate<float>(3L * points.Count * stride);
        for (int first = 0; first < points.Count; first += DipolesAtOnce)
        {
            int count = Math.Min(DipolesAtOnce, points.Count - first);
            device.Launch(count * columns, new FreePotentials(dipoles.Skip(first), places, columns, potentials));
            var target = padded.Skip(3 * first * stride);
            var product = new MultiplyMatrices(potentials, columns, weights, target, 3 * count, vertices.Count, stride);
            device.Launch(product.Items, product);
            report((double)(first + count) / points.Count);
        }

        float[] rows = workspace.Download(padded, 3 * points.Count * stride);
        var gains = new float[points.Count, 3, electrodes];
        for (int row = 0; row < 3 * points.Count; row++)
            rows.AsSpan(row * stride, electrodes).CopyTo(gains.AsSpan<float>()[(row * electrodes)..]);
        return gains;
    }

    private double JumpAt(int vertex) =>
        conductivities[vertices.SurfaceOf[vertex]] - conductivities[vertices.SurfaceOf[vertex] + 1];

    private double ScaleAt(int vertex)
    {
        int surface = vertices.SurfaceOf[vertex];
        return 1 / (Math.Tau * (conductivities[surface] + conductivities[surface + 1]));
    }

    /// <summary>
    /// The isolated brain's equations come first, since those of the whole head overwrite the angles.
    /// </summary>
    private void Assemble(Workspace workspace, LinearSystem whole, LinearSystem isolated)
    {
        var integrate = new IntegrateHats(
            workspace.Upload<float>(vertices.Points()),
            whole.Padded,
            workspace.Upload<int>(vertices.Starts(vertex => vertices.Fans[vertex].Count)),
            workspace.Upload<float>(vertices.Corners()),
            whole.Values,
            whole.Stride
        );
        device.Launch(whole.Padded * whole.Padded, integrate);

        var patchStarts = workspace.Upload<int>(vertices.Starts(vertex => 1 + vertices.Fans[vertex].Count));
        var patches = workspace.Upload<Quad>(Patches(MissingAngles(workspace, whole)));
        void Form(LinearSystem system, int size, Func<int, double> jump, Func<int, double> scale)
        {
            var form = new FormEquations(
                whole.Values,
                whole.Stride,
                patchStarts,
                patches,
                workspace.Upload<float>(vertices.Row(jump)),
                workspace.Upload<float>(vertices.Row(scale)),
                size,
                system.Padded,
                system.Values,
                system.Stride
            );
            device.Launch(system.Padded * system.Padded, form);
        }

        Form(isolated, surfaces[0].Vertices.Length, _ => 1, _ => 1 / Math.Tau);
        Form(whole, vertices.Count, JumpAt, ScaleAt);
    }

    /// <summary>
    /// A smooth surface fills half the view from each of its points. Flat triangles fill less, since a vertex sees its
    /// own edge on.
    /// </summary>
    private double[] MissingAngles(Workspace workspace, LinearSystem angles)
    {
        float[] Members(int surface) => vertices.Row(vertex => vertices.SurfaceOf[vertex] == surface ? 1 : 0);
        var members = workspace.Upload<float>([.. Enumerable.Range(0, surfaces.Count).SelectMany(Members)]);
        var sums = workspace.Allocate<float>(surfaces.Count * angles.Stride);
        var add = new MultiplyMatrices(
            members,
            angles.Padded,
            angles.Values,
            sums,
            surfaces.Count,
            vertices.Count,
            angles.Stride
        );
        device.Launch(add.Items, add);
        float[] seen = workspace.Download(sums, surfaces.Count * angles.Stride);
        return [.. vertices.SurfaceOf.Select((surface, vertex) => Math.Tau - seen[surface * angles.Stride + vertex])];
    }

    /// <summary>Half of what a vertex misses goes to its own hat, and half to its neighbours' in equal parts.</summary>
    private Quad[] Patches(double[] missing)
    {
        Quad Patch(int seer, int sharers) => new(seer, (float)(missing[seer] / 2 / sharers), 0, 0);
        IEnumerable<Quad> OfHat(List<Triangle> fan, int hat) =>
            fan.Select(triangle => Patch(triangle.Second, vertices.Fans[triangle.Second].Count)).Append(Patch(hat, 1));
        return [.. vertices.Fans.SelectMany(OfHat)];
    }

    /// <summary>[electrode, vertex]: the weights of the scalp's vertices in each electrode's potential.</summary>
    private Matrix Readings(IReadOnlyList<Foot> electrodes)
    {
        int firstOfScalp = vertices.Count - surfaces[^1].Vertices.Length;
        var readings = Dense.Zeros(electrodes.Count, vertices.Count);
        foreach (var (electrode, foot) in electrodes.Index())
        {
            readings[electrode, firstOfScalp + foot.Triangle.First] = foot.Weights.X;
            readings[electrode, firstOfScalp + foot.Triangle.Second] = foot.Weights.Y;
            readings[electrode, firstOfScalp + foot.Triangle.Third] = foot.Weights.Z;
        }

        return readings;
    }
}
