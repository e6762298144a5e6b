using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// The sums of x(t) x(t - lag)' over all pieces. Every normal equation of an autoregression is these, less a few
/// samples at each end, so the design matrix is never built and the work is linear in the order, not quadratic.
/// </summary>
internal sealed class LaggedProducts
{
    private const int Run = 1024;

    private readonly IReadOnlyList<Matrix> pieces;
    private readonly int signals;

    public LaggedProducts(IReadOnlyList<Matrix> pieces, int mostLag, HostThreads threads)
    {
        (this.pieces, signals) = (pieces, pieces[0].RowCount);
        Matrix[] courses = [.. pieces.Select(piece => piece.Transpose())];
        Sums = [.. Enumerable.Range(0, mostLag + 1).Select(_ => Dense.Zeros(signals, signals))];
        threads.For(mostLag + 1, AddLag);

        void AddLag(int lag)
        {
            foreach (var course in courses)
            {
                for (int first = lag; first < course.RowCount; first += Run)
                    Dense.AddProducts(
                        Sums[lag],
                        course,
                        first,
                        course,
                        first - lag,
                        Math.Min(Run, course.RowCount - first)
                    );
            }
        }
    }

    /// <summary>For each lag, [later signal, earlier signal].</summary>
    public Matrix[] Sums { get; }

    public int Equations(int order) => pieces.Sum(piece => Math.Max(0, piece.ColumnCount - order));

    /// <summary>The cross products of a constant, lags 1 to the order, and the present sample, in that sequence.</summary>
    public Matrix Gram(int order)
    {
        int size = 1 + (order + 1) * signals;
        int Lag(int column) => ((column - 1) / signals + 1) % (order + 1);
        double[] totals = new double[signals];
        foreach (var piece in pieces)
            Dense.AddScaled(totals, piece.MeanColumn(), piece.ColumnCount);

        // First as if each piece ran on as zeros at both ends; then without the rows that reach there.
        var gram = Dense.Zeros(size, size);
        Matrix[] mirrored = [.. Sums.Take(order + 1).Select(sum => sum.Transpose())];
        for (int j = 1; j < size; j++)
        {
            var column = gram.ColumnSpan(j);
            gram[j, 0] = column[0] = totals[(j - 1) % signals];
            for (int i = 1; i < size; i += signals)
            {
                int apart = Lag(j) - Lag(i);
                (apart >= 0 ? Sums[apart] : mirrored[-apart]).ColumnSpan((j - 1) % signals).CopyTo(column[i..]);
            }
        }

        gram[0, 0] = pieces.Sum(piece => piece.ColumnCount + order);
        foreach (var piece in pieces)
        {
            int[] times = [.. Enumerable.Range(0, order).Union(Enumerable.Range(piece.ColumnCount, order))];
            var rows = Matrix.Build.Dense(times.Length, size, (row, column) => column == 0 ? 1
                : times[row] - Lag(column) is var time && time >= 0 && time < piece.ColumnCount
                    ? piece.At((column - 1) % signals, time)
                : 0);
            Dense.AddProducts(gram, -rows, 0, rows, 0, times.Length);
        }

        return gram;
    }
}
