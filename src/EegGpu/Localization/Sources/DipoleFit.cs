using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Fixed dipoles with free moments, fitted to whitened data. The moments are linear and are projected out, so
/// Levenberg-Marquardt searches the positions alone (variable projection, with Kaufman's Jacobian).
/// </summary>
internal sealed class DipoleFit
{
    private const double Nudge = 5e-4,
        LongestStep = 0.015,
        Settled = 2e-5;

    private readonly InverseProblem problem;
    private readonly Matrix data,
        gains;

    public DipoleFit(InverseProblem problem, Matrix data, Point3[] positions)
    {
        (this.problem, this.data, Positions) = (problem, data, positions);
        gains = problem.GainsAt(positions);
        Basis = gains.Orthonormalize();
        Residual = Unexplained(data);
        Misfit = Residual.Energy();
    }

    public Point3[] Positions { get; }

    /// <summary>Orthonormal columns that span the dipoles' fields.</summary>
    public Matrix Basis { get; }

    public Matrix Residual { get; }

    public double Misfit { get; }

    private Matrix AllMoments => field ??= gains.TransposeTimes(gains).SolveRidge(gains.TransposeTimes(data), 1e-10);

    public DipoleFit At(IEnumerable<Point3> positions) => new(problem, data, [.. positions]);

    /// <summary>One dipole's moment as [axis, column of the data], in nA m.</summary>
    public Matrix Moments(int dipole) => AllMoments.SubMatrix(3 * dipole, 3, 0, data.ColumnCount);

    /// <summary>One dipole's three fields.</summary>
    public Matrix Gains(int dipole) => gains.ColumnRange(3 * dipole, 3);

    /// <summary>The energy of each dipole's own part of the fit.</summary>
    public double[] Energies() => [.. Positions.Select((_, i) => Gains(i).Times(Moments(i)).Energy())];

    public DipoleFit Optimize()
    {
        var fit = this;
        double damping = 1e-3;
        for (int iteration = 0; iteration < 40 && Positions.Length > 0; iteration++)
        {
            var jacobian = fit.Jacobian();
            Matrix normal = jacobian.TransposeTimes(jacobian);
            Matrix gradient = jacobian.TransposeTimes(
                Matrix.Build.Dense(jacobian.RowCount, 1, fit.Residual.AsColumnMajorArray())
            );
            DipoleFit next;
            double moved;
            do
            {
                var steps = (
                    normal + Matrix.Build.DenseDiagonal(normal.RowCount, normal.RowCount, i => damping * normal[i, i])
                )
                    .SolveRidge(gradient)
                    .AsColumnMajorArray()
                    .ToPoints();
                next = At(
                    fit.Positions.Zip(steps, (place, step) =>
                        problem.Head.Confine(place + step * Math.Min(1, LongestStep / step.Length))
                    )
                );
                moved = fit.Positions.Zip(next.Positions, (from, to) => from.DistanceTo(to)).Max();
                damping *= next.Misfit < fit.Misfit ? 0.2 : 10;
            } while (!(next.Misfit < fit.Misfit) && moved > Settled && damping < 1e6);

            // The misfit is a chi-square, so a gain of a hundredth means nothing.
            bool done = !(next.Misfit < fit.Misfit - 0.01 - 1e-6 * fit.Misfit) || moved <= Settled;
            fit = next.Misfit < fit.Misfit ? next : fit;
            if (done)
                break;
        }

        return fit;
    }

    /// <summary>The grid point at which one more dipole would explain the most.</summary>
    public Point3 Scan(Device device, GainTable grid)
    {
        using var scratch = new Workspace(device);
        var vectors = scratch.Upload<float>(
            Dense.JoinColumns(data.RowCount, [Basis, Residual]).ToPaddedColumns(grid.Stride)
        );
        var energies = scratch.Allocate<float>(grid.Points);
        device.Launch(
            grid.Points,
            new ScanDipoles(grid, vectors, Basis.ColumnCount, data.ColumnCount, 1e-3f, energies)
        );
        float[] found = scratch.Download(energies, grid.Points);
        return problem.Head.Points[Array.IndexOf(found, found.Max())];
    }

    /// <summary>The covariance of all the coordinates, for noise of variance 1.</summary>
    public Matrix PositionCovariance()
    {
        var jacobian = Jacobian();
        return jacobian.TransposeTimes(jacobian).SolveRidge(Dense.Identity(jacobian.ColumnCount));
    }

    private Matrix Unexplained(Matrix columns) =>
        Positions.Length == 0 ? columns : columns - Basis.Times(Basis.TransposeTimes(columns));

    private Matrix Jacobian()
    {
        Point3[] shifted =
        [
            .. Positions.SelectMany(place =>
                Enumerable.Range(0, 6).Select(k => place + Point3.Axis(k / 2) * (k % 2 == 0 ? Nudge : -Nudge))
            ),
        ];
        Matrix around = Unexplained(problem.GainsAt(shifted)),
            moments = AllMoments;
        var jacobian = Dense.Zeros(data.RowCount * data.ColumnCount, 3 * Positions.Length);
        for (int coordinate = 0; coordinate < jacobian.ColumnCount; coordinate++)
        for (int column = 0; column < data.ColumnCount; column++)
        for (int axis = 0; axis < 3; axis++)
        {
            var target = jacobian.ColumnSpan(coordinate).Slice(column * data.RowCount, data.RowCount);
            double factor = moments[coordinate / 3 * 3 + axis, column] / (2 * Nudge);
            Dense.AddScaled(target, around.ColumnSpan(6 * coordinate + axis), factor);
            Dense.AddScaled(target, around.ColumnSpan(6 * coordinate + 3 + axis), -factor);
        }

        return jacobian;
    }
}
