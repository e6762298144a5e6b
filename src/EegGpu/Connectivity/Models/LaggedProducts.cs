using System.Collections.Concurrent;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// The sums of x(t) x(t - lag)' over all pieces. Every normal equation of an autoregression is these, less a few
/// samples at each end, so the design matrix is never built and the work is linear in the order, not quadratic.
/// </summary>
internal sealed record LaggedProducts
{
    // Samples are multiplied in runs of this many, so that those of all the signals stay in the cache.
    private const int RunLength = 1024;

    private readonly int signals;

    // For each order, what the padded design matrix has too much. Copies with other fillings share them.
    private ConcurrentDictionary<int, Matrix> surpluses = [];

    /// <param name="pieces">[signal, time].</param>
    /// <param name="mostLag">The sums are for lags from 0 to this.</param>
    /// <param name="threads">Share the lags.</param>
    public LaggedProducts(IReadOnlyList<Matrix> pieces, int mostLag, HostThreads threads)
    {
        Pieces = pieces;
        signals = pieces[0].RowCount;
        Matrix[] courses = [.. pieces.Select(piece => piece.Transposed())];
        Sums = new Matrix[mostLag + 1];
        threads.For(Sums.Length, lag => Sums[lag] = SumAt(lag, courses));
    }

    public IReadOnlyList<Matrix> Pieces { get; private init; }

    /// <summary>For each lag, [later signal, earlier signal].</summary>
    public Matrix[] Sums { get; private init; }

    /// <summary>
    /// For each lag, a sample's covariance in the holes of the spectrum, which <see cref="Gram"/> adds.
    /// </summary>
    public Matrix[]? Missing { get; init; }

    /// <summary>The share of the samples that are still free to vary, once an evoked response is taken out.</summary>
    public double FreeShare { get; init; } = 1;

    /// <summary>The same with time running backwards.</summary>
    public LaggedProducts Reversed()
    {
        static Matrix Backwards(Matrix piece) =>
            piece.PickColumns([.. Enumerable.Range(0, piece.ColumnCount).Reverse()]);
        return this with
        {
            surpluses = [],
            Pieces = [.. Pieces.Reverse().Select(Backwards)],
            Sums = [.. Sums.Select(Dense.Transposed)],
            Missing = Missing?.Select(Dense.Transposed).ToArray(),
        };
    }

    /// <summary>The samples that have so many before them in their own piece.</summary>
    public int Equations(int order) => Pieces.Sum(piece => Math.Max(0, piece.ColumnCount - order));

    /// <summary>
    /// The cross products of the design matrix's columns: every signal at lags 1 to the order, then every signal's
    /// present sample. Each column is centred within each piece, which gives every piece a constant of its own.
    /// Centring the signals alone would leave offsets in the innovations, and those link signals.
    /// </summary>
    public Matrix Gram(int order)
    {
        // First as if each piece ran on as zeros at both ends; then without the rows that reach there, or the means.
        var gram = PaddedGram(order);
        var surplus = surpluses.GetOrAdd(order, Surplus);
        Dense.AddScaled(gram.AsColumnMajorArray(), surplus.AsColumnMajorArray(), -1);
        return gram;
    }

    private Matrix Surplus(int order)
    {
        var ends = Pieces.Select(piece => RowsPastEnds(piece, order)).ToArray();
        var means = Pieces.Zip(ends, (piece, rows) => WeightedMean(piece, rows, order));
        return Dense.JoinColumns(DesignColumns(order), [.. ends, .. means]).Scatter();
    }

    /// <summary>The mean row of a piece's design matrix, times the root of their number.</summary>
    private Matrix WeightedMean(Matrix piece, Matrix rowsPastEnds, int order)
    {
        int rows = piece.ColumnCount - order;
        double weight = rows > 0 ? 1 / Math.Sqrt(rows) : 0;
        double[] means = piece.MeanColumn();
        double[] meansPastEnds = rowsPastEnds.MeanColumn();
        double Sum(int column) =>
            piece.ColumnCount * means[SignalOf(column)] - rowsPastEnds.ColumnCount * meansPastEnds[column];
        return Matrix.Build.Dense(DesignColumns(order), 1, (column, _) => weight * Sum(column));
    }

    /// <summary>One lag's sum, from pieces as [time, signal].</summary>
    private Matrix SumAt(int lag, Matrix[] courses)
    {
        var sum = Dense.Zeros(signals, signals);
        foreach (var course in courses)
        {
            for (int first = lag; first < course.RowCount; first += RunLength)
            {
                int length = Math.Min(RunLength, course.RowCount - first);
                Dense.AddProducts(sum, course, leftFirst: first, course, rightFirst: first - lag, length);
            }
        }

        return sum;
    }

    private int DesignColumns(int order) => (order + 1) * signals;

    private int SignalOf(int column) => column % signals;

    /// <summary>The present samples come last, where the lag wraps round to 0.</summary>
    private int LagOf(int column, int order) => (column / signals + 1) % (order + 1);

    /// <summary>With zeros beyond the ends, a block depends only on the difference of its two lags.</summary>
    private Matrix PaddedGram(int order)
    {
        double samples = Equations(order) * FreeShare;
        Matrix Filled(Matrix sum, int lag) => Missing is null ? sum : sum + Missing[lag] * samples;
        Matrix[] sums = [.. Sums.Take(order + 1).Select(Filled)];
        Matrix[] transposed = [.. sums.Select(Dense.Transposed)];

        int size = DesignColumns(order);
        var gram = Dense.Zeros(size, size);
        for (int column = 0; column < size; column++)
        {
            int signal = SignalOf(column);
            var entries = gram.ColumnSpan(column);
            for (int row = 0; row < size; row += signals)
            {
                int apart = LagOf(column, order) - LagOf(row, order);
                var block = apart >= 0 ? sums[apart] : transposed[-apart];
                block.ColumnSpan(signal).CopyTo(entries[row..]);
            }
        }

        return gram;
    }

    /// <summary>As columns, the rows of the padded design matrix that reach past either end of a piece.</summary>
    private Matrix RowsPastEnds(Matrix piece, int order)
    {
        int[] times = [.. Enumerable.Range(0, order).Union(Enumerable.Range(piece.ColumnCount, order))];
        return Matrix.Build.Dense(DesignColumns(order), times.Length, Entry);

        double Entry(int column, int row)
        {
            int time = times[row] - LagOf(column, order);
            return time >= 0 && time < piece.ColumnCount ? piece.At(SignalOf(column), time) : 0;
        }
    }
}
