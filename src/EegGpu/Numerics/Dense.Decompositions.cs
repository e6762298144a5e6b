using MathNet.Numerics.LinearAlgebra;

namespace EegGpu.Numerics;

internal static partial class Dense
{
    // These keep a matrix of zeros from dividing by zero.
    private const double LeastNorm = 1e-150;
    private const double LeastRidge = 1e-300;

    // A column that keeps no more than this share of its energy beside the earlier ones adds no direction.
    private const double LeastNewEnergy = 1e-12;

    /// <summary>Eigenvalues of a symmetric matrix, largest first, with their vectors as columns.</summary>
    public static (double[] Values, Matrix Vectors) Eigen(this Matrix symmetric)
    {
        // The solver's tolerances are absolute, and volts squared are near 1e-12.
        double scale = Math.Max(Math.Sqrt(symmetric.Energy()), LeastNorm);
        Matrix scaled = (symmetric + symmetric.Transposed()) * (0.5 / scale);
        var decomposition = scaled.Evd(Symmetricity.Symmetric);
        double[] unsorted = [.. decomposition.EigenValues.Select(value => value.Real)];
        int[] order = [.. Enumerable.Range(0, unsorted.Length).OrderByDescending(i => unsorted[i])];
        double[] values = [.. order.Select(i => unsorted[i] * scale)];
        return (values, decomposition.EigenVectors.PickColumns(order));
    }

    /// <summary>The largest squared singular value.</summary>
    public static double LargestEnergy(this Matrix matrix)
    {
        var gram = matrix.RowCount < matrix.ColumnCount ? matrix.Scatter() : matrix.TransposeTimes(matrix);
        return gram.Eigen().Values[0];
    }

    /// <summary>
    /// The upper triangular W for which W' C W is the identity, so column k of it uses only the first k + 1 signals.
    /// </summary>
    /// <param name="covariance">C.</param>
    /// <param name="ridge">A share of the mean variance to add. The default only covers rounding.</param>
    public static Matrix Whitening(Matrix covariance, double ridge = 1e-10)
    {
        int size = covariance.RowCount;
        var raised = covariance + Identity(size) * (ridge * covariance.Trace() / size + LeastNorm);
        var factor = Cholesky.Of(raised) ?? throw new ArgumentException("It is not positive.", nameof(covariance));
        var whitening = Identity(size);
        for (int column = 0; column < size; column++)
            factor.SolveUpper(whitening.ColumnSpan(column)[..(column + 1)]);
        return whitening;
    }

    /// <summary>An orthonormal basis of the columns, in their order, without those that add no new direction.</summary>
    public static Matrix Orthonormalize(this Matrix columns)
    {
        var basis = columns.Clone();
        var kept = new List<int>();
        for (int i = 0; i < basis.ColumnCount; i++)
        {
            var column = basis.ColumnSpan(i);
            double before = Dot(column, column);

            // Twice is enough to make Gram-Schmidt orthogonal to rounding.
            for (int pass = 0; pass < 2; pass++)
            {
                foreach (int earlier in kept)
                {
                    var direction = basis.ColumnSpan(earlier);
                    AddScaled(column, direction, -Dot(column, direction));
                }
            }

            double after = Dot(column, column);
            if (after > LeastNewEnergy * before)
            {
                // Adding this multiple of itself leaves the column a unit vector.
                AddScaled(column, column, 1 / Math.Sqrt(after) - 1);
                kept.Add(i);
            }
        }

        return basis.PickColumns(kept);
    }

    /// <summary>
    /// Solves with a symmetric positive semi-definite matrix, whose diagonal is raised by a share of its mean.
    /// </summary>
    public static Matrix SolveRidge(this Matrix normal, Matrix right, double ridge = 1e-12)
    {
        double raise = ridge * normal.Trace() / normal.RowCount + LeastRidge;
        Matrix raised = normal + Identity(normal.RowCount) * raise;
        return raised.Cholesky().Solve(right);
    }

    /// <summary>
    /// By Gauss-Jordan elimination on whole columns, which is many times as fast as MathNet's inverse.
    /// </summary>
    public static Matrix Inverted(this Matrix square)
    {
        // The column steps that turn the upper half into an identity turn the lower into the inverse.
        int size = square.RowCount;
        var both = square.Stack(Identity(size));
        var pivot = new double[2 * size];
        for (int row = 0; row < size; row++)
        {
            int best = Enumerable.Range(row, size - row).MaxBy(column => Math.Abs(both.At(row, column)));
            Array.Clear(pivot);
            AddScaled(pivot, both.ColumnSpan(best), 1 / both.At(row, best));
            both.ColumnSpan(row).CopyTo(both.ColumnSpan(best));
            for (int column = 0; column < size; column++)
                AddScaled(both.ColumnSpan(column)[row..], pivot.AsSpan(row), -both.At(row, column));
            pivot.CopyTo(both.ColumnSpan(row));
        }

        return both.RowRange(size, size);
    }
}
