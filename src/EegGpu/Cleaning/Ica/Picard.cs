using EegGpu.Compute;
using EegGpu.Kernels.Components;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Maximizes the likelihood of extended Infomax (Lee, Girolami and Sejnowski 1999) by Picard's method (Ablin, Cardoso and
/// Gramfort 2018): L-BFGS in relative steps, preconditioned by the Hessian that independent sources would have.
/// A source's score is y + tanh y if it is peaked, and y - tanh y if it is flat.
/// </summary>
internal sealed class Picard
{
    private const int Memory = 10,
        MostSignChanges = 6;

    // Far below the 1 / sqrt(samples) to which data settles the gradient, and above what float32 can resolve.
    private const double Tolerance = 3e-4,
        LeastCurvature = 0.01;

    private readonly Workspace workspace;
    private readonly int size,
        stride,
        samples,
        padded;
    private readonly Buffer<float> data,
        weights;
    private readonly ScoreActivations scores;
    private readonly CrossProduct cross;

    /// <param name="workspace">Holds the buffers.</param>
    /// <param name="whitened">[component, time], with the identity as its covariance.</param>
    public Picard(Workspace workspace, Matrix whitened)
    {
        (this.workspace, size, samples) = (workspace, whitened.RowCount, whitened.ColumnCount);
        (stride, padded) = (
            Layout.PadToLanes(size),
            Layout.Pieces(samples, ScoreActivations.RunLength) * ScoreActivations.RunLength
        );
        workspace.Device.Upload<float>(whitened.ToPaddedColumns(stride), data = Tall());
        weights = workspace.Allocate<float>(size * stride);
        scores = new ScoreActivations(
            Tall(),
            stride,
            Tall(),
            Tall(),
            Tall(),
            workspace.Allocate<float>(padded / ScoreActivations.RunLength * stride)
        );
        cross = new CrossProduct(workspace, samples, size);

        Buffer<float> Tall() => workspace.Allocate<float>((long)padded * stride);
    }

    public (Matrix Unmixing, int Iterations, bool Converged) Solve(Matrix start, int mostIterations, Action<int> report)
    {
        var (current, signs, changes) = (Evaluate(start), new double[size], new int[size]);
        List<(Matrix Step, Matrix Change)> history = [];
        (Matrix Step, Matrix Gradient)? last = null;
        for (int iteration = 0; iteration < mostIterations; iteration++)
        {
            report(iteration);
            Matrix covariance = current.Unmixing.Scatter(),
                tanh = cross.Of(scores.Tanh, scores.Activations) / samples,
                slopes = cross.Of(scores.Slopes, scores.Squares) / samples;
            var tanhSquares = cross.Of(scores.Tanh, scores.Tanh) / samples;
            for (int i = 0; i < size; i++)
            {
                // A nearly Gaussian source could change sides for ever, and it does not matter which it ends on.
                double sign = (1 - tanhSquares[i, i]) * covariance[i, i] >= tanh[i, i] ? 1 : -1;
                if (sign == signs[i] || changes[i]++ > MostSignChanges)
                    continue;
                (signs[i], last) = (sign, null);
                history.Clear();
            }

            var gradient = Matrix.Build.Dense(size, size, (i, j) =>
                covariance[i, j] + signs[i] * tanh[i, j] - (i == j ? 1 : 0)
            );
            var curvature = Matrix.Build.Dense(size, size, (i, j) => covariance[j, j] + signs[i] * slopes[i, j]);
            double steepest = gradient.AsColumnMajorArray().Max(Math.Abs);
            if (steepest < Tolerance)
                return (current.Unmixing, iteration, true);
            if (last is var (step, before) && Inner(step, gradient - before) > 0)
                history = [.. history.TakeLast(Memory - 1), (step, gradient - before)];

            var found = Search(current, Direction(gradient, curvature, history), signs);
            if (found is null && history.Count > 0)
            {
                history.Clear();
                found = Search(current, Direction(gradient, curvature, history), signs);
            }

            if (found is not var (next, taken))
                return (current.Unmixing, iteration, steepest < 10 * Tolerance);
            (current, last) = (next, (taken, gradient));
        }

        return (current.Unmixing, mostIterations, false);
    }

    private static double Inner(Matrix left, Matrix right) =>
        Dense.Dot(left.AsColumnMajorArray(), right.AsColumnMajorArray());

    private static Matrix Direction(Matrix gradient, Matrix curvature, List<(Matrix Step, Matrix Change)> history)
    {
        var (rest, shares) = (gradient.Clone(), new double[history.Count]);
        for (int k = history.Count - 1; k >= 0; k--)
            Dense.AddScaled(
                rest.AsColumnMajorArray(),
                history[k].Change.AsColumnMajorArray(),
                -(shares[k] = Inner(history[k].Step, rest) / Inner(history[k].Step, history[k].Change))
            );

        // The Hessian couples only entry (i, j) with (j, i), so it is a set of 2 x 2 blocks, each raised until it is positive.
        var direction = Matrix.Build.Dense(rest.RowCount, rest.RowCount, (i, j) =>
        {
            double own = curvature[i, j],
                other = curvature[j, i],
                lift = Math.Max(0, LeastCurvature - (own + other - Math.Sqrt((own - other) * (own - other) + 4)) / 2);
            return i == j
                ? rest[i, i] / (own + 1)
                : ((other + lift) * rest[i, j] - rest[j, i]) / ((own + lift) * (other + lift) - 1);
        });
        for (int k = 0; k < history.Count; k++)
            Dense.AddScaled(
                direction.AsColumnMajorArray(),
                history[k].Step.AsColumnMajorArray(),
                shares[k] - Inner(history[k].Change, direction) / Inner(history[k].Step, history[k].Change)
            );
        return -direction;
    }

    /// <summary>Halves the step until the loss falls. The device then holds the activations of the point that is returned.</summary>
    private (Point, Matrix)? Search(Point from, Matrix step, double[] signs)
    {
        for (int attempt = 0; attempt < 10; attempt++, step *= 0.5)
            if (Evaluate(from.Unmixing + step.Times(from.Unmixing)) is var next && next.Loss(signs) < from.Loss(signs))
                return (next, step);
        return null;
    }

    private Point Evaluate(Matrix unmixing)
    {
        var (device, runs) = (workspace.Device, padded / ScoreActivations.RunLength);
        device.Upload<float>(unmixing.ToPaddedColumns(stride), weights);
        var product = new MultiplyMatrices(data, stride, weights, scores.Activations, samples, size, stride);
        device.Launch(product.Items, product);
        device.Launch(runs * stride, scores);
        double[] logCosh = (
            CrossProduct.SumRuns(workspace.Download(scores.LogCoshSums, runs * stride), 1, stride) / samples
        ).AsColumnMajorArray();
        return new Point(
            unmixing,
            unmixing.Energy() / 2 - unmixing.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot))),
            logCosh
        );
    }

    private sealed record Point(Matrix Unmixing, double GaussianLoss, double[] LogCosh)
    {
        public double Loss(double[] signs) => GaussianLoss + Dense.Dot(signs, LogCosh);
    }
}
