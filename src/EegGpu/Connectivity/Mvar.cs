using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// A multivariate autoregression with a constant, fitted by least squares in float64. Everything is read off the
/// Cholesky factor of <see cref="LaggedProducts.Gram"/>, which has the regressors first and the targets last.
/// </summary>
internal sealed class Mvar
{
    // The residuals are tested against a model with this many more lags; a choice.
    private const int WhitenessLags = 2;

    // That test is made only if the longer model has about this many samples for each coefficient of a target.
    private const int WhitenessSamplesPerCoefficient = 2;

    // A disturbance first runs until its slowest mode is left, and then its growth is measured. The counts are choices.
    private const int SettlingSteps = 1000;
    private const int MeasuredSteps = 1000;

    // Keeps a disturbance that has died out from dividing by zero.
    private const double TinyNorm = 1e-300;

    private readonly LaggedProducts products;
    private readonly Matrix gram;
    private readonly Cholesky factor;

    public Mvar(LaggedProducts products, int order)
        : this(products, order, products.Gram(order)) { }

    private Mvar(LaggedProducts products, int order, Matrix gram)
        : this(products, order, gram, RequireFactor(gram, order)) { }

    private Mvar(LaggedProducts products, int order, Matrix gram, Cholesky factor)
    {
        this.products = products;
        this.gram = gram;
        this.factor = factor;
        Order = order;
        Signals = products.Sums[0].RowCount;
        Coefficients = SolveCoefficients();
        Residuals = ResidualProducts(order);
    }

    public int Order { get; }

    public int Signals { get; }

    /// <summary>[lag - 1 and then source, target].</summary>
    public Matrix Coefficients { get; }

    /// <summary>Of the innovations, as [signal, signal].</summary>
    public Matrix NoiseCovariance => field ??= Residuals / Freedom;

    /// <summary>The degrees of freedom of each target's residuals.</summary>
    public int Freedom => products.Equations(Order) - Regressors;

    /// <summary>
    /// The covariance of a target's coefficients for innovations of variance 1. Both axes are as the rows of
    /// <see cref="Coefficients"/>.
    /// </summary>
    public Matrix Uncertainty => field ??= factor.Inverse(Regressors).SubMatrix(1, Regressors - 1, 1, Regressors - 1);

    /// <summary>[signal, signal]: the sums of the residuals' products.</summary>
    private Matrix Residuals { get; }

    /// <summary>The constant, and every signal at every lag.</summary>
    private int Regressors => 1 + Order * Signals;

    /// <summary>The lags that the products must reach for a model of this order and its checks.</summary>
    public static int LagsFor(int order) => order + WhitenessLags;

    /// <summary>
    /// The order up to this model's with the least information criterion: BIC (Schwarz 1978), or else AIC (Akaike
    /// 1974). All are judged on the same samples, as in statsmodels.
    /// </summary>
    public int BestOrder(bool bayesian)
    {
        double samples = products.Equations(Order);
        double penaltyPerCoefficient = bayesian ? Math.Log(samples) : 2;
        double penaltyPerLag = penaltyPerCoefficient * Signals * Signals / samples;
        return Enumerable.Range(1, Order).MinBy(order => LogDeterminant(order) + penaltyPerLag * order);
    }

    /// <summary>
    /// The chance of residuals this predictable if they were white: a likelihood-ratio test against two more lags. NaN
    /// with too few samples.
    /// </summary>
    public double WhitenessPValue()
    {
        if (LongerModel() is not { } longer)
            return double.NaN;

        // Bartlett's correction brings the statistic nearer to chi-squared.
        double correctedSamples = longer.Freedom - (Signals - Signals * WhitenessLags + 1) / 2.0;
        double logRatio = longer.LogDeterminant(Order) - longer.LogDeterminant(longer.Order);
        double chiSquared = Math.Max(0, correctedSamples * logRatio);
        int addedCoefficients = Signals * Signals * WhitenessLags;
        return SpecialFunctions.GammaUpperRegularized(addedCoefficients / 2.0, chiSquared / 2);
    }

    /// <summary>
    /// The rate at which a disturbance finally grows; under 1 for a stable model. Running the model is far cheaper than
    /// its eigenvalues.
    /// </summary>
    public double SpectralRadius()
    {
        var random = new HostRandom(1);
        double[] past = [.. Enumerable.Range(0, Order * Signals).Select(_ => random.Normal())];
        var scratch = new double[past.Length];
        for (int step = 0; step < SettlingSteps; step++)
            Advance(past, scratch);

        double logGrowth = 0;
        for (int step = 0; step < MeasuredSteps; step++)
            logGrowth += Math.Log(Advance(past, scratch));
        return Math.Exp(logGrowth / MeasuredSteps);
    }

    /// <summary>
    /// Granger causality (Granger 1969; Geweke 1982) as [source, target]: the log of the target's residual variance
    /// without the source's past, over that with it.
    /// </summary>
    /// <param name="pairwise">Leaves out the other signals, where by default it conditions on them.</param>
    public double[] Granger(bool pairwise)
    {
        var values = new double[Signals * Signals];
        for (int source = 0; source < Signals; source++)
        {
            int[] sourceRows = CoefficientRowsOf(source);
            var uncertainty = pairwise ? null : RequireFactor(Pick(Uncertainty, sourceRows), Order);
            for (int target = 0; target < Signals; target++)
            {
                if (target == source)
                    continue;
                double gain = pairwise
                    ? PairwiseGain(source, target)
                    : ConditionalGain(sourceRows, uncertainty, target);
                values[source * Signals + target] = Math.Log(1 + gain);
            }
        }

        return values;
    }

    /// <summary>The F test of a Granger value.</summary>
    public double GrangerPValue(double value, bool pairwise)
    {
        int freedom = pairwise ? products.Equations(Order) - 2 * Order - 1 : Freedom;
        return SpecialFunctions.BetaRegularized(freedom / 2.0, Order / 2.0, Math.Exp(-value));
    }

    private static Cholesky RequireFactor(Matrix gram, int order)
    {
        if (Cholesky.Of(gram) is { } factor)
            return factor;
        throw new InputException(
            $"At order {order} the signals' past predicts them exactly, as it does after a low-pass filter far below "
                + "half the rate. Use unfiltered data, 'clean --resample', or a lower `Order`."
        );
    }

    /// <summary>These rows and the same columns.</summary>
    private static Matrix Pick(Matrix symmetric, int[] indices) =>
        Matrix.Build.Dense(indices.Length, indices.Length, (i, j) => symmetric[indices[i], indices[j]]);

    private Matrix SolveCoefficients()
    {
        var solved = factor.Upper.SubMatrix(0, Regressors, Regressors, Signals);
        for (int target = 0; target < Signals; target++)
            factor.SolveUpper(solved.ColumnSpan(target));

        // Row 0 is the constant's.
        return solved.RowRange(1, Regressors - 1);
    }

    /// <summary>The regressors are in order of lag, so the factor holds every shorter model too.</summary>
    private Matrix ResidualProducts(int order)
    {
        int firstUnused = 1 + order * Signals;
        double UpperAt(int row, int column) => row <= column ? factor.Upper.At(row, column) : 0;
        var unexplained = Matrix.Build.Dense(gram.RowCount - firstUnused, Signals, (row, target) =>
            UpperAt(firstUnused + row, Regressors + target)
        );
        return unexplained.TransposeTimes(unexplained);
    }

    /// <summary>Of the residuals' products at this order.</summary>
    private double LogDeterminant(int order) =>
        2 * Cholesky.Of(ResidualProducts(order))!.Upper.Diagonal().Sum(Math.Log);

    /// <summary>The model that whiteness is tested against; null if the data cannot bear it.</summary>
    private Mvar? LongerModel()
    {
        int order = LagsFor(Order);
        if (products.Equations(order) < WhitenessSamplesPerCoefficient * Signals * (order + 1))
            return null;
        var longerGram = products.Gram(order);
        return Cholesky.Of(longerGram) is { } longerFactor ? new Mvar(products, order, longerGram, longerFactor) : null;
    }

    /// <summary>Moves a past [lag - 1, signal] on by a sample, and scales it to a length of 1.</summary>
    /// <returns>The length that it had reached.</returns>
    private double Advance(double[] past, double[] next)
    {
        for (int target = 0; target < Signals; target++)
            next[target] = Dense.Dot(Coefficients.ColumnSpan(target), past);
        past.AsSpan(..^Signals).CopyTo(next.AsSpan(Signals));

        double length = Math.Sqrt(Dense.Dot(next, next)) + TinyNorm;
        Array.Clear(past);
        Dense.AddScaled(past, next, 1 / length);
        return length;
    }

    private int[] CoefficientRowsOf(int signal) =>
        [.. Enumerable.Range(0, Order).Select(lag => lag * Signals + signal)];

    /// <summary>
    /// What the source's past explains of the target, over the residual. Dropping regressors with coefficients b and
    /// uncertainty V adds b' V^-1 b to the residual, so no reduced model is fitted.
    /// </summary>
    private double ConditionalGain(int[] sourceRows, Cholesky? uncertainty, int target)
    {
        double[] explained = [.. sourceRows.Select(row => Coefficients[row, target])];
        uncertainty?.SolveLower(explained, first: 0);
        return Dense.Dot(explained, explained) / Residuals[target, target];
    }

    /// <summary>
    /// The same in a model of the two alone. With the source's past as the last regressors, the factor's last column
    /// ends in what they explain and then the residual's norm.
    /// </summary>
    private double PairwiseGain(int source, int target)
    {
        IEnumerable<int> PastOf(int signal) => CoefficientRowsOf(signal).Select(row => 1 + row);
        const int Constant = 0;
        int present = Regressors + target;
        int[] columns = [Constant, .. PastOf(target), .. PastOf(source), present];

        var last = Cholesky.Of(Pick(gram, columns))!.Upper.ColumnSpan(columns.Length - 1);
        var explained = last[(1 + Order)..^1];
        return Dense.Dot(explained, explained) / (last[^1] * last[^1]);
    }
}
