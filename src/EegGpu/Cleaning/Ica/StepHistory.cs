using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// The memory of L-BFGS (Nocedal 1980): the last few steps, and how each changed the gradient. Every matrix is
/// [component, component].
/// </summary>
internal sealed class StepHistory
{
    // A usual length for L-BFGS.
    private const int MostSteps = 10;

    // Each block of the Hessian is raised until its least eigenvalue is this, so that the direction leads downhill.
    private const double LeastCurvature = 0.01;

    private readonly List<(Matrix Step, Matrix Change)> steps = [];
    private (Matrix Step, Matrix GradientBefore)? begun;

    public bool IsEmpty => steps.Count == 0;

    public void Clear()
    {
        steps.Clear();
        begun = null;
    }

    /// <summary>Holds a step until the gradient at its end is known.</summary>
    public void BeginStep(Matrix step, Matrix gradientBefore) => begun = (step, gradientBefore);

    /// <summary>Remembers the step that was begun, if there is one and the loss curved upwards along it.</summary>
    public void EndStep(Matrix gradientAfter)
    {
        if (begun is not { } last)
            return;
        var change = gradientAfter - last.GradientBefore;
        if (Inner(last.Step, change) > 0)
            steps.Add((last.Step, change));
        if (steps.Count > MostSteps)
            steps.RemoveAt(0);
    }

    /// <summary>The next step, by the two-loop recursion around the approximate Hessian.</summary>
    public Matrix Direction(Matrix gradient, Matrix curvature)
    {
        var rest = gradient.Clone();
        var shares = new double[steps.Count];
        for (int k = steps.Count - 1; k >= 0; k--)
        {
            var (step, change) = steps[k];
            shares[k] = Inner(step, rest) / Inner(step, change);
            AddScaled(rest, change, -shares[k]);
        }

        var direction = SolveHessian(curvature, rest);
        for (int k = 0; k < steps.Count; k++)
        {
            var (step, change) = steps[k];
            double present = Inner(change, direction) / Inner(step, change);
            AddScaled(direction, step, shares[k] - present);
        }

        return -direction;
    }

    /// <summary>
    /// The Hessian couples only entry (i, j) with (j, i), so it is a set of 2 x 2 blocks [own, 1; 1, other], each
    /// raised until it is positive.
    /// </summary>
    private static Matrix SolveHessian(Matrix curvature, Matrix gradient)
    {
        return Matrix.Build.Dense(gradient.RowCount, gradient.RowCount, Entry);

        double Entry(int i, int j)
        {
            double own = curvature[i, j];
            if (i == j)
                return gradient[i, i] / (own + 1);

            double other = curvature[j, i];
            double leastEigenvalue = (own + other - Math.Sqrt((own - other) * (own - other) + 4)) / 2;
            double lift = Math.Max(0, LeastCurvature - leastEigenvalue);
            double determinant = (own + lift) * (other + lift) - 1;
            return ((other + lift) * gradient[i, j] - gradient[j, i]) / determinant;
        }
    }

    private static double Inner(Matrix left, Matrix right) =>
        Dense.Dot(left.AsColumnMajorArray(), right.AsColumnMajorArray());

    private static void AddScaled(Matrix sum, Matrix term, double factor) =>
        Dense.AddScaled(sum.AsColumnMajorArray(), term.AsColumnMajorArray(), factor);
}
