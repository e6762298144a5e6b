using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Compute;

/// <summary>
/// A large dense system on a device, solved for a few right sides by elimination in blocks. Rows are exchanged only
/// within a block, on the host, so every leading part of the matrix must be far from singular.
/// </summary>
internal sealed class LinearSystem
{
    private const int Strip = SubtractProduct.StripWidth;

    // Holds whole strips and whole blocks of rows.
    private const int Grain = 96;

    // Deep enough that the products, and not the passes over memory, take the time.
    private const int Depth = 2 * Grain;

    private readonly Workspace workspace;
    private readonly int size;
    private readonly int sides;
    private readonly Buffer<float> strips;
    private readonly Buffer<float> pivot;

    public LinearSystem(Workspace workspace, int size, int sides)
    {
        this.workspace = workspace;
        this.size = size;
        this.sides = sides;
        Padded = Pad(size);
        Values = workspace.Allocate<float>((long)Padded * Stride);
        strips = workspace.Allocate<float>((long)Depth * Stride);
        pivot = workspace.Allocate<float>(Depth * Depth);
    }

    /// <summary>
    /// The matrix, for the caller to fill, with an identity in the padding. The right sides follow each row.
    /// </summary>
    public Buffer<float> Values { get; }

    /// <summary>The matrix's rows and columns, with the padding.</summary>
    public int Padded { get; }

    public int Stride => Padded + PaddedSides;

    private int PaddedSides => Layout.Pieces(sides, Strip) * Strip;

    private Device Device => workspace.Device;

    public static int Pad(int size) => Layout.Pieces(size, Grain) * Grain;

    /// <summary>Solves once, and spoils the matrix.</summary>
    /// <param name="right">[side, row].</param>
    /// <param name="report">Told the share of the work that is done.</param>
    /// <returns>[side, row].</returns>
    public Matrix Solve(Matrix right, Action<double> report)
    {
        using var scratch = new Workspace(Device);
        var compact = scratch.Upload<float>(right.ToPaddedColumns(PaddedSides));
        var inPlace = Values.Skip(Padded);
        Device.Launch(size * PaddedSides, new CopyBlock(compact, PaddedSides, inPlace, Stride, Strip, PaddedSides));

        int[] tops = [.. Enumerable.Range(0, Layout.Pieces(Padded, Depth)).Select(block => block * Depth)];
        foreach (int top in tops)
        {
            Eliminate(top);
            report(1 - Math.Pow(1 - (double)(top + DepthAt(top)) / Padded, 3));
        }

        for (int block = tops.Length - 1; block > 0; block--)
            SubtractRows(tops[block], firstColumn: Padded, firstRow: 0, rows: tops[block]);

        Device.Launch(size * PaddedSides, new CopyBlock(inPlace, Stride, compact, PaddedSides, Strip, PaddedSides));
        float[] solved = scratch.Download(compact, size * PaddedSides);
        return Matrix
            .Build.Dense(PaddedSides, size, Array.ConvertAll(solved, value => (double)value))
            .RowRange(0, sides);
    }

    private int DepthAt(int top) => Math.Min(Depth, Padded - top);

    private Buffer<float> At(int row, int column) => Values.Skip(row * Stride + column);

    /// <summary>Divides a block of rows by its part of the diagonal, and clears the columns below that.</summary>
    private void Eliminate(int top)
    {
        int depth = DepthAt(top);
        int next = top + depth;
        Device.Launch(depth * depth, new CopyBlock(At(top, top), Stride, pivot, depth, Strip, depth));
        double[] diagonal = Array.ConvertAll(workspace.Download(pivot, depth * depth), value => (double)value);

        // Read by columns it is transposed, and so is its inverse. Taking 1 less that inverse from the rows divides
        // them.
        var complement = Dense.Identity(depth) - Matrix.Build.Dense(depth, depth, diagonal).Inverted();
        Device.Upload<float>(complement.ToPaddedColumns(depth), pivot);
        int count = Pack(top, next);
        Launch(new SubtractProduct(pivot, depth, strips, At(top, next), Stride, depth, depth, count));
        if (next < Padded)
            SubtractRows(top, firstColumn: next, firstRow: next, rows: Padded - next);
    }

    /// <summary>Takes from other rows the multiples of a divided block of rows that clear its columns.</summary>
    private void SubtractRows(int top, int firstColumn, int firstRow, int rows)
    {
        int count = Pack(top, firstColumn);
        var target = At(firstRow, firstColumn);
        Launch(new SubtractProduct(At(firstRow, top), Stride, strips, target, Stride, rows, DepthAt(top), count));
    }

    /// <summary>Copies a block of rows, from a column on, into strips, and returns how many those are.</summary>
    private int Pack(int top, int firstColumn)
    {
        int depth = DepthAt(top);
        int columns = Stride - firstColumn;
        Device.Launch(
            depth * columns,
            new CopyBlock(At(top, firstColumn), Stride, strips, Strip, depth * Strip, columns)
        );
        return columns / Strip;
    }

    private void Launch(SubtractProduct product) => Device.Launch(product.Items, product);
}
