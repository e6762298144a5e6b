using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// Inverts a complex matrix by Gauss-Jordan elimination with partial pivoting. It works in place: each column, once it
/// is eliminated, holds a column of the inverse.
/// </summary>
internal sealed class ComplexInverse
{
    private readonly int size;

    // A row holds its real parts and then its imaginary ones, so that a row operation is two real ones.
    private readonly double[][] rows;

    // Where each row was before the swaps.
    private readonly int[] origins;

    // The pivot's row times i, in the same layout.
    private readonly double[] turnedPivotRow;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private ComplexInverse(Complex[,] matrix)
    {
        size = matrix.GetLength(0);
        rows = new double[size][];
        origins = new int[size];
        turnedPivotRow = new double[2 * size];
        for (int row = 0; row < size; row++)
        {
            rows[row] = new double[2 * size];
            origins[row] = row;
            for (int column = 0; column < size; column++)
                Set(rows[row], column, matrix[row, column]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Complex[,] Of(Complex[,] matrix)
    {
        var work = new ComplexInverse(matrix);
        for (int pivot = 0; pivot < work.size; pivot++)
        {
            work.SwapInLargest(pivot);
            work.Normalize(pivot);
            work.Eliminate(pivot);
        }

        return work.UndoSwaps();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double Square(Complex value) => value.Real * value.Real + value.Imaginary * value.Imaginary;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Complex Get(double[] row, int column) => new(row[column], row[size + column]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Set(double[] row, int column, Complex value)
    {
        row[column] = value.Real;
        row[size + column] = value.Imaginary;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SwapInLargest(int pivot)
    {
        for (int other = pivot + 1; other < size; other++)
        {
            if (Square(Get(rows[other], pivot)) > Square(Get(rows[pivot], pivot)))
            {
                (rows[pivot], rows[other]) = (rows[other], rows[pivot]);
                (origins[pivot], origins[other]) = (origins[other], origins[pivot]);
            }
        }
    }

    /// <summary>Divides the pivot's row by the pivot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Normalize(int pivot)
    {
        double[] row = rows[pivot];
        var scale = Complex.Reciprocal(Get(row, pivot));
        Set(row, pivot, new Complex(1, 0));
        for (int column = 0; column < size; column++)
        {
            var entry = Get(row, column) * scale;
            Set(row, column, entry);
            Set(turnedPivotRow, column, new Complex(-entry.Imaginary, entry.Real));
        }
    }

    /// <summary>Takes the pivot's row out of all the others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Eliminate(int pivot)
    {
        for (int other = 0; other < size; other++)
        {
            if (other == pivot)
                continue;
            double[] row = rows[other];
            var factor = Get(row, pivot);
            Set(row, pivot, new Complex(0, 0));
            Dense.AddScaled(row, rows[pivot], -factor.Real);
            Dense.AddScaled(row, turnedPivotRow, -factor.Imaginary);
        }
    }

    /// <summary>Swapping a matrix's rows swaps its inverse's columns.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Complex[,] UndoSwaps()
    {
        var inverse = new Complex[size, size];
        for (int row = 0; row < size; row++)
        {
            for (int column = 0; column < size; column++)
                inverse[row, origins[column]] = Get(rows[row], column);
        }

        return inverse;
    }
}
