using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Connectivity;

/// <summary>A multivariate autoregression with a constant, fitted by least squares in float64.</summary>
internal sealed class Mvar
{
    private const int WhitenessLags = 2;

    private readonly LaggedProducts products;
    private readonly Matrix gram;
    private readonly Cholesky factor;

    public Mvar(LaggedProducts products, int order)
        : this(products, order, products.Gram(order), null) { }

    private Mvar(LaggedProducts products, int order, Matrix gram, Cholesky? factored)
    {
        (this.products, Order, Signals, this.gram) = (products, order, products.Sums[0].RowCount, gram);
        factor = factored
            ?? Cholesky.Of(gram)
            ?? throw new InputException(
                $"At order {order} the signals' past predicts them exactly, as it does after a low-pass filter far below half the rate. Use unfiltered data, 'clean --resample', or a lower `Order`."
            );
        var solved = factor.Upper.SubMatrix(0, Regressors, Regressors, Signals);
        for (int target = 0; target < Signals; target++)
            factor.SolveUpper(solved.ColumnSpan(target));
        (Coefficients, Residuals) = (solved.RowRange(1, Regressors - 1), ResidualProducts(order));
    }

    public int Order { get; }

    public int Signals { get; }

    /// <summary>[lag - 1 and then source, target].</summary>
    public Matrix Coefficients { get; }

    public Matrix NoiseCovariance => field ??= Residuals / Freedom;

    public int Freedom => products.Equations(Order) - Regressors;

    /// <summary>The coefficients' covariance for innovations of variance 1.</summary>
    public Matrix Uncertainty => field ??= factor.Inverse(Regressors).SubMatrix(1, Regressors - 1, 1, Regressors - 1);

    private Matrix Residuals { get; }

    private int Regressors => 1 + Order * Signals;

    /// <summary>The lags that the products must reach for a model of this order and its checks.</summary>
    public static int LagsFor(int order) => order + WhitenessLags;

    /// <summary>The order up to this model's with the least information criterion. All are judged on the same samples, as in statsmodels.</summary>
    public int BestOrder(bool bayesian)
    {
        double count = products.Equations(Order),
            penalty = (bayesian ? Math.Log(count) : 2) * Signals * Signals / count;
        return Enumerable.Range(1, Order).MinBy(order => LogDeterminant(order) + penalty * order);
    }

    /// <summary>The chance of residuals this predictable if they were white: a likelihood-ratio test against two more lags. NaN with too few samples.</summary>
    public double WhitenessPValue()
    {
        int longer = LagsFor(Order);
        if (
            products.Equations(longer) < 2 * Signals * (longer + 1)
            || products.Gram(longer) is not { } longerGram
            || Cholesky.Of(longerGram) is not { } factored
        )
            return double.NaN;
        var model = new Mvar(products, longer, longerGram, factored);
        double statistic =
            (model.Freedom - (Signals - Signals * WhitenessLags + 1) / 2.0)
            * (model.LogDeterminant(Order) - model.LogDeterminant(longer));
        return SpecialFunctions.GammaUpperRegularized(
            Signals * Signals * WhitenessLags / 2.0,
            Math.Max(0, statistic) / 2
        );
    }

    /// <summary>The rate at which a disturbance finally grows; under 1 for a stable model. Running the model is far cheaper than its eigenvalues.</summary>
    public double SpectralRadius()
    {
        const int Steps = 2000;
        var random = new HostRandom(1);
        double[] past = [.. Enumerable.Range(0, Order * Signals).Select(_ => random.Normal())],
            next = new double[past.Length];
        double growth = 0;
        for (int step = 0; step < Steps; step++)
        {
            for (int target = 0; target < Signals; target++)
                next[target] = Dense.Dot(Coefficients.ColumnSpan(target), past);
            past.AsSpan(..^Signals).CopyTo(next.AsSpan(Signals));
            double size = Math.Sqrt(Dense.Dot(next, next)) + 1e-300;
            Array.Clear(past);
            Dense.AddScaled(past, next, 1 / size);
            growth += step >= Steps / 2 ? Math.Log(size) : 0;
        }

        return Math.Exp(growth / (Steps / 2));
    }

    /// <summary>[source, target]: the log of the target's residual variance without the source's past, over that with it.</summary>
    /// <param name="pairwise">Leaves out the other signals, where by default it conditions on them.</param>
    public double[] Granger(bool pairwise)
    {
        var values = new double[Signals * Signals];
        for (int source = 0; source < Signals; source++)
        {
            int[] own = [.. Enumerable.Range(0, Order).Select(lag => lag * Signals + source)];
            var block = pairwise
                ? null
                : Cholesky.Of(Matrix.Build.Dense(Order, Order, (i, j) => Uncertainty[own[i], own[j]]));
            foreach (int target in Enumerable.Range(0, Signals).Where(target => target != source))
            {
                // Dropping regressors adds b' V^-1 b to the residual, so no reduced model is fitted.
                double[] gained = [.. own.Select(row => Coefficients[row, target])];
                double residual = Residuals[target, target];
                block?.SolveLower(gained, 0);
                if (pairwise)
                {
                    int[] columns =
                    [
                        0,
                        .. own.Select(row => 1 + row - source + target),
                        .. own.Select(row => 1 + row),
                        Regressors + target,
                    ];
                    double[] last = Cholesky
                        .Of(Matrix.Build.Dense(columns.Length, columns.Length, (i, j) => gram[columns[i], columns[j]]))!
                        .Upper.ColumnSpan(columns.Length - 1)
                        .ToArray();
                    (gained, residual) = (last[(1 + Order)..^1], last[^1] * last[^1]);
                }

                values[source * Signals + target] = Math.Log(1 + Dense.Dot(gained, gained) / residual);
            }
        }

        return values;
    }

    /// <summary>The F test of a Granger value.</summary>
    public double GrangerPValue(double value, bool pairwise) =>
        SpecialFunctions.BetaRegularized(
            (pairwise ? products.Equations(Order) - 2 * Order - 1 : Freedom) / 2.0,
            Order / 2.0,
            Math.Exp(-value)
        );

    /// <summary>The regressors are in order of lag, so the factor holds every shorter model too.</summary>
    private Matrix ResidualProducts(int order)
    {
        int first = 1 + order * Signals;
        var tail = Matrix.Build.Dense(gram.RowCount - first, Signals, (row, target) =>
            first + row <= Regressors + target ? factor.Upper.At(first + row, Regressors + target) : 0
        );
        return tail.TransposeTimes(tail);
    }

    private double LogDeterminant(int order) =>
        2 * Cholesky.Of(ResidualProducts(order))!.Upper.Diagonal().Sum(Math.Log);
}
