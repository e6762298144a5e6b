using System.Runtime.CompilerServices;

namespace EegGpu.Numerics;

/// <summary>U' U of a symmetric positive matrix. Every step is a dot product of columns, several times faster than MathNet's at a few hundred rows.</summary>
internal sealed class Cholesky
{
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
            factor.SolveLower(column[..j], 0);
            double rest = column[j] - Dense.Dot(column[..j], column);
            if (!(rest > 1e-14 * column[j]))
                return null;
            column[j] = Math.Sqrt(rest);
        }

        return factor;
    }

    /// <summary>Solves U' x = b in place, with the leading block of b's length. Elements before <paramref name="first"/> must be zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SolveLower(Span<double> values, int first)
    {
        double[] all = Upper.AsColumnMajorArray();
        for (int i = first, size = Upper.RowCount; i < values.Length; i++)
            values[i] = (values[i] - Dense.Dot(values[first..i], all.AsSpan(i * size + first))) / all[i * size + i];
    }

    /// <summary>Solves U x = b in place, with the leading block of b's length.</summary>
    public void SolveUpper(Span<double> values)
    {
        for (int i = values.Length - 1; i >= 0; i--)
            Dense.AddScaled(values[..i], Upper.ColumnSpan(i), -(values[i] /= Upper.ColumnSpan(i)[i]));
    }

    /// <summary>The inverse of the leading block.</summary>
    public Matrix Inverse(int size)
    {
        var inverse = Dense.Identity(size);
        for (int i = 0; i < size; i++)
        {
            SolveLower(inverse.ColumnSpan(i), i);
            SolveUpper(inverse.ColumnSpan(i));
        }

        return inverse;
    }
}
