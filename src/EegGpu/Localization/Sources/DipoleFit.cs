using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Fixed dipoles with free moments, fitted to whitened data. The moments are linear and are projected out, so
/// Levenberg-Marquardt searches the positions alone (variable projection: Golub and Pereyra 1973, with the Jacobian
/// of Kaufman 1975).
/// </summary>
internal sealed class DipoleFit
{
    // In metres: half the span of the central differences, the most that a dipole moves in one step, and a step too
    // short to matter.
    private const double Nudge = 5e-4;
    private const double LongestStep = 0.015;
    private const double Settled = 2e-5;

    // The damping falls after a step that lowers the misfit, and rises after one that does not. The values are choices.
    private const double FirstDamping = 1e-3;
    private const double DampingAfterSuccess = 0.2;
    private const double DampingAfterFailure = 10;
    private const double MostDamping = 1e6;
    private const int MostIterations = 40;

    // The misfit is a chi-square, so a gain of a hundredth means nothing. Nor does a millionth of a large misfit.
    private const double LeastGain = 0.01;
    private const double LeastRelativeGain = 1e-6;

    // Keeps the moments finite where fields coincide.
    private const double MomentRidge = 1e-10;

    // Keeps a point that the fitted dipoles already span from scoring on rounding errors.
    private const float ScanRidge = 1e-3f;

    private readonly InverseProblem problem;
    private readonly Matrix data;

    // [component, 3 dipole + axis].
    private readonly Matrix gains;

    /// <param name="problem">The head and the whitener.</param>
    /// <param name="data">[component, column].</param>
    /// <param name="positions">Where the dipoles lie.</param>
    public DipoleFit(InverseProblem problem, Matrix data, Point3[] positions)
    {
        this.problem = problem;
        this.data = data;
        Positions = positions;
        gains = problem.GainsAt(positions);
        Basis = gains.Orthonormalize();
        Residual = Unexplained(data);
        Misfit = Residual.Energy();
    }

    public Point3[] Positions { get; }

    /// <summary>Orthonormal columns that span the dipoles' fields.</summary>
    public Matrix Basis { get; }

    /// <summary>Shaped like the data.</summary>
    public Matrix Residual { get; }

    public double Misfit { get; }

    /// <summary>
    /// The misfit that noise of variance 1 would leave: the data's entries, less the moments and places.
    /// </summary>
    public double Freedom =>
        Math.Max(1, (data.RowCount - 3.0 * Positions.Length) * data.ColumnCount - 3 * Positions.Length);

    /// <summary>
    /// The variance of what the fit leaves. Above 1, the model is imperfect or the noise was understated.
    /// </summary>
    public double Dispersion => Math.Max(1, Misfit / Freedom);

    /// <summary>[3 dipole + axis, column of the data].</summary>
    private Matrix AllMoments =>
        field ??= gains.TransposeTimes(gains).SolveRidge(gains.TransposeTimes(data), MomentRidge);

    /// <summary>
    /// Each dipole takes three of the data's dimensions, and at least half must remain to test it against.
    /// </summary>
    public static int MostDipoles(int dimensions, int asked) => Math.Clamp(dimensions / 6, 1, asked);

    /// <summary>The fit of the same data with dipoles at other positions.</summary>
    public DipoleFit At(IEnumerable<Point3> positions) => new(problem, data, [.. positions]);

    /// <summary>One dipole's moment as [axis, column of the data], in nA m.</summary>
    public Matrix Moments(int dipole) => AllMoments.SubMatrix(3 * dipole, 3, 0, data.ColumnCount);

    /// <summary>
    /// The log of the share of a Gaussian prior on the moments that the fit fills. For each column, the prior expects a
    /// dipole at a typical place to give that column's energy. Dipoles that cancel one another lie far out in it.
    /// </summary>
    public double LogMomentShare(double typicalGain)
    {
        double[] gainEnergies = gains.TransposeTimes(gains).Eigen().Values;
        double share = 0;
        for (int column = 0; column < data.ColumnCount; column++)
        {
            double variance = data.ColumnEnergy(column) / (3 * typicalGain);
            share -= AllMoments.ColumnEnergy(column) / variance / 2;
            share -= gainEnergies.Sum(energy => Math.Log(1 + variance * Math.Max(0, energy))) / 2;
        }

        return share;
    }

    /// <summary>The fit without the dipole that is missed least.</summary>
    public DipoleFit WithoutWeakest() =>
        Positions.Select((_, dropped) => At(Positions.Where((_, i) => i != dropped))).MinBy(fit => fit.Misfit)!;

    /// <summary>Moves the dipoles to a local minimum of the misfit.</summary>
    public DipoleFit Optimize()
    {
        if (Positions.Length == 0)
            return this;

        var fit = this;
        double damping = FirstDamping;
        for (int iteration = 0; iteration < MostIterations; iteration++)
        {
            var next = fit.Descend(ref damping);
            bool hasGained = next.Misfit < fit.Misfit - LeastGain - LeastRelativeGain * fit.Misfit;
            bool hasSettled = fit.LongestMoveTo(next) <= Settled;
            if (next.Misfit < fit.Misfit)
                fit = next;
            if (!hasGained || hasSettled)
                break;
        }

        return fit;
    }

    /// <summary>The grid point at which one more dipole would explain the most.</summary>
    public Point3 Scan(Device device, GainTable grid)
    {
        using var scratch = new Workspace(device);
        var basisAndResidual = Dense.JoinColumns(data.RowCount, [Basis, Residual]);
        var vectors = scratch.Upload<float>(basisAndResidual.ToPaddedColumns(grid.Stride));
        var energies = scratch.Allocate<float>(grid.Points);
        var scan = new ScanDipoles(
            grid,
            vectors,
            Fitted: Basis.ColumnCount,
            Components: data.ColumnCount,
            ScanRidge,
            energies
        );
        device.Launch(grid.Points, scan);
        float[] found = scratch.Download(energies, grid.Points);
        return problem.Head.Points[Array.IndexOf(found, found.Max())];
    }

    /// <summary>The covariance of all the coordinates (3 dipole + axis), for noise of variance 1.</summary>
    public Matrix PositionCovariance()
    {
        var jacobian = Jacobian();
        return jacobian.TransposeTimes(jacobian).SolveRidge(Dense.Identity(jacobian.ColumnCount));
    }

    /// <summary>
    /// Raises the damping until a step lowers the misfit. If none does, returns the last that was tried.
    /// </summary>
    private DipoleFit Descend(ref double damping)
    {
        var jacobian = Jacobian();
        var normal = jacobian.TransposeTimes(jacobian);
        var residualColumn = Matrix.Build.Dense(jacobian.RowCount, 1, Residual.AsColumnMajorArray());
        var gradient = jacobian.TransposeTimes(residualColumn);
        while (true)
        {
            var next = DampedStep(normal, gradient, damping);
            if (next.Misfit < Misfit)
            {
                damping *= DampingAfterSuccess;
                return next;
            }

            damping *= DampingAfterFailure;
            bool canShorten = LongestMoveTo(next) > Settled && damping < MostDamping;
            if (!canShorten)
                return next;
        }
    }

    private DipoleFit DampedStep(Matrix normal, Matrix gradient, double damping)
    {
        var diagonal = Matrix.Build.DenseDiagonal(normal.RowCount, normal.RowCount, i => damping * normal[i, i]);
        Point3[] steps = (normal + diagonal).SolveRidge(gradient).AsColumnMajorArray().ToPoints();
        return At(Positions.Zip(steps, Move));
    }

    private Point3 Move(Point3 place, Point3 step) =>
        problem.Head.Confine(place + step * Math.Min(1, LongestStep / step.Length));

    private double LongestMoveTo(DipoleFit other) =>
        Positions.Zip(other.Positions, (from, to) => from.DistanceTo(to)).Max();

    private Matrix Unexplained(Matrix columns) =>
        Positions.Length == 0 ? columns : columns - Basis.Times(Basis.TransposeTimes(columns));

    /// <summary>How the model changes with each coordinate, as [entry of the data, 3 dipole + axis].</summary>
    private Matrix Jacobian()
    {
        // Each coordinate has six columns: the three fields a nudge ahead, and the three a nudge behind.
        var nudged = Unexplained(problem.GainsAt(NudgedPositions()));
        var moments = AllMoments;
        var jacobian = Dense.Zeros(data.RowCount * data.ColumnCount, 3 * Positions.Length);
        for (int coordinate = 0; coordinate < jacobian.ColumnCount; coordinate++)
        {
            int dipole = coordinate / 3;
            int ahead = 6 * coordinate;
            int behind = ahead + 3;
            for (int column = 0; column < data.ColumnCount; column++)
            {
                var target = jacobian.ColumnSpan(coordinate).Slice(column * data.RowCount, data.RowCount);
                for (int axis = 0; axis < 3; axis++)
                {
                    double factor = moments[3 * dipole + axis, column] / (2 * Nudge);
                    Dense.AddScaled(target, nudged.ColumnSpan(ahead + axis), factor);
                    Dense.AddScaled(target, nudged.ColumnSpan(behind + axis), -factor);
                }
            }
        }

        return jacobian;
    }

    private List<Point3> NudgedPositions()
    {
        List<Point3> nudged = [];
        foreach (var place in Positions)
        {
            for (int axis = 0; axis < 3; axis++)
            {
                nudged.Add(place + Point3.Axis(axis) * Nudge);
                nudged.Add(place + Point3.Axis(axis) * -Nudge);
            }
        }

        return nudged;
    }
}
