using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Maximizes the likelihood of extended Infomax (Lee, Girolami and Sejnowski 1999) by Picard's method (Ablin, Cardoso
/// and Gramfort 2018): L-BFGS in relative steps, preconditioned by the Hessian that independent sources would have.
/// A source's score is y + tanh y if it is peaked, and y - tanh y if it is flat: its sign is 1 or -1.
/// </summary>
/// <param name="loss">Holds the data.</param>
internal sealed class Picard(InfomaxLoss loss)
{
    // Far below the 1 / sqrt(samples) to which data settles the gradient, and above what float32 can resolve.
    private const double Tolerance = 3e-4;

    // Where no step lowers the loss any more, a gradient under this still counts as converged.
    private const double StalledTolerance = 10 * Tolerance;

    // Above so many sources, most are nearly Gaussian, and fitting their noise to that tolerance would take hours. The
    // fit then ends where the data settles it.
    private const int DenseSources = 100;

    // A nearly Gaussian source could change sides for ever, and it does not matter which it ends on.
    private const int MostSignChanges = 6;

    // The line search gives up at 1/512 of the full step.
    private const int MostAttempts = 10;

    /// <param name="start">The first unmixing matrix, [component, whitened signal].</param>
    /// <param name="mostIterations">After these it gives up.</param>
    /// <param name="report">Called before each iteration, with its number.</param>
    public (Matrix Unmixing, int Iterations, bool Converged) Solve(Matrix start, int mostIterations, Action<int> report)
    {
        double tolerance = start.RowCount > DenseSources ? 1 / Math.Sqrt(loss.Samples) : Tolerance;
        var current = loss.Evaluate(start);
        var signs = new double[start.RowCount];
        var signChanges = new int[start.RowCount];
        var history = new StepHistory();
        for (int iteration = 0; iteration < mostIterations; iteration++)
        {
            report(iteration);
            var moments = loss.MomentsAt(current);
            if (UpdateSigns(moments, signs, signChanges))
                history.Clear();

            var gradient = moments.Gradient(signs);
            double steepest = gradient.AsColumnMajorArray().Max(Math.Abs);
            if (steepest < tolerance)
                return (current.Unmixing, iteration, Converged: true);

            history.EndStep(gradient);
            var curvature = moments.Curvature(signs);
            var move = Search(current, history.Direction(gradient, curvature), signs);
            if (move is null && !history.IsEmpty)
            {
                history.Clear();
                move = Search(current, history.Direction(gradient, curvature), signs);
            }

            if (move is null)
                return (current.Unmixing, iteration, Converged: steepest < StalledTolerance);
            history.BeginStep(move.Step, gradient);
            current = move.Destination;
        }

        return (current.Unmixing, mostIterations, Converged: false);
    }

    /// <returns>Whether any sign changed, which makes the loss another function.</returns>
    private static bool UpdateSigns(ScoreMoments moments, double[] signs, int[] signChanges)
    {
        bool anyChanged = false;
        for (int source = 0; source < signs.Length; source++)
        {
            double sign = moments.IsPeaked(source) ? 1 : -1;
            if (sign == signs[source] || signChanges[source] > MostSignChanges)
                continue;
            signs[source] = sign;
            signChanges[source]++;
            anyChanged = true;
        }

        return anyChanged;
    }

    /// <summary>
    /// Halves the step until the loss falls; null if it never does. The device then holds the activations of the point
    /// that is returned.
    /// </summary>
    private Move? Search(LossPoint from, Matrix step, double[] signs)
    {
        for (int attempt = 0; attempt < MostAttempts; attempt++)
        {
            var next = loss.Evaluate(from.Unmixing + step.Times(from.Unmixing));
            if (next.Loss(signs) < from.Loss(signs))
                return new Move(step, next);
            step *= 0.5;
        }

        return null;
    }

    /// <summary>A relative step E, which takes an unmixing matrix W to W + E W, and where it led.</summary>
    private sealed record Move(Matrix Step, LossPoint Destination);
}
