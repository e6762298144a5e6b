using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>
/// U' U of a symmetric positive matrix. Every step is a dot product of columns, several times faster than MathNet's at
/// a few hundred rows.
/// </summary>
internal sealed class Cholesky
{
    // A pivot that keeps no more than this share of its diagonal entry is rounding error.
    private const double LeastPivotShare = 1e-14;

    private Cholesky(Matrix upper) => Upper = upper;

    /// <summary>Only its upper triangle is meaningful.</summary>
    public Matrix Upper { get; }

    /// <summary>Null if a column is, to rounding, a combination of those before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Cholesky? Of(Matrix symmetric)
    {
        var factor = new Cholesky(symmetric.Clone());
        for (int j = 0; j < symmetric.ColumnCount; j++)
        {
            var column = factor.Upper.ColumnSpan(j);
            factor.SolveLower(column[..j], first: 0);
            double rest = column[j] - Dense.Dot(column[..j], column);
            if (!(rest > LeastPivotShare * column[j]))
                return null;
            column[j] = Math.Sqrt(rest);
        }

        return factor;
    }

    /// <summary>
    /// Solves U' x = b in place, with the leading block of b's length. Elements before <paramref name="first"/> must be
    /// zero.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(Span<double> values, int first)
    {
        double[] all = Upper.AsColumnMajorArray();
        int size = Upper.RowCount;
        for (int i = first; i < values.Length; i++)
        {
            double known = Dense.Dot(values[first..i], all.AsSpan(i * size + first));
            values[i] = (values[i] - known) / all[i * size + i];
        }
    }

    /// <summary>Solves U x = b in place, with the leading block of b's length.</summary>
    public void SolveUpper(Span<double> values)
    {
        for (int i = values.Length - 1; i >= 0; i--)
        {
            var column = Upper.ColumnSpan(i);
            values[i] /= column[i];
            Dense.AddScaled(values[..i], column, -values[i]);
        }
    }

    /// <summary>The inverse of the leading block.</summary>
    public Matrix Inverse(int size)
    {
        var inverse = Dense.Identity(size);
        for (int i = 0; i < size; i++)
        {
            SolveLower(inverse.ColumnSpan(i), first: i);
            SolveUpper(inverse.ColumnSpan(i));
        }

        return inverse;
    }
}
