using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// A multivariate autoregression with a constant for each piece, fitted by least squares in float64. Everything is read
/// off the Cholesky factor of <see cref="LaggedProducts.Gram"/>, which has the regressors first and the targets last.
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

    // What a ridged fit adds to each regressor's energy, as a share of it.
    private const double Ridge = 1e-6;

    // Residuals are made for so many samples at a time.
    private const int ResidualRun = 256;

    private readonly Matrix gram;
    private readonly Cholesky factor;

    // The Gram matrix without any filling of holes, once it has been needed.
    private Matrix? measuredGram;

    public Mvar(LaggedProducts products, int order)
        : this(products, order, products.Gram(order)) { }

    private Mvar(LaggedProducts products, int order, Matrix gram)
        : this(products, order, gram, RequireFactor(gram, order)) { }

    private Mvar(LaggedProducts products, int order, Matrix gram, Cholesky factor)
    {
        Products = products;
        this.gram = gram;
        this.factor = factor;
        Order = order;
        Signals = gram.RowCount / (order + 1);
        Coefficients = SolveCoefficients();
        Residuals = ResidualProducts(order);
        Dynamics = new Dynamics(Coefficients, Residuals / Freedom);
        ErrorFilter = (-Coefficients).Stack(Dense.Identity(Signals));
    }

    /// <summary>What it was fitted to.</summary>
    public LaggedProducts Products { get; }

    public Dynamics Dynamics { get; }

    /// <summary>Its transpose turns a column of <see cref="Design"/> into that sample's residuals.</summary>
    public Matrix ErrorFilter { get; }

    public int Order { get; }

    public int Signals { get; }

    /// <summary>[lag - 1 and then source, target].</summary>
    public Matrix Coefficients { get; }

    /// <summary>Of the innovations, as [signal, signal].</summary>
    public Matrix NoiseCovariance => Dynamics.Noise;

    /// <summary>Of each target's residuals. One constant counts; the others leave a hole that is filled.</summary>
    public int Freedom => (int)Math.Round(Products.Equations(Order) * Products.FreeShare) - Regressors - 1;

    /// <summary>How many times as large the innovations' variance is as the residuals' mean square.</summary>
    public double ResidualShortfall => (double)Products.Equations(Order) / Freedom;

    /// <summary>
    /// The covariance of a target's coefficients for innovations of variance 1. Both axes are as the rows of
    /// <see cref="Coefficients"/>. What holes were filled with is no evidence, so it is left out.
    /// </summary>
    public Matrix Uncertainty => field ??= MeasuredFactor().Inverse(Regressors);

    /// <summary>[signal, signal]: the sums of the residuals' products.</summary>
    public Matrix Residuals { get; }

    /// <summary>Every signal at every lag.</summary>
    private int Regressors => Order * Signals;

    private Matrix MeasuredGram =>
        measuredGram ??= Products.Missing is null ? gram : (Products with { Missing = null }).Gram(Order);

    /// <summary>The lags that the products must reach for a model of this order and its checks.</summary>
    public static int LagsFor(int order) => order + WhitenessLags;

    /// <summary>A fit that also bears signals which depend on each other exactly.</summary>
    public static Mvar Ridged(LaggedProducts products, int order)
    {
        var gram = products.Gram(order);
        gram.SetDiagonal(gram.Diagonal() * (1 + Ridge));
        return new Mvar(products, order, gram);
    }

    /// <summary>A column for each of these samples: every signal at lags 1 to the order, and then at present.</summary>
    public static Matrix Design(Matrix piece, int order, int first, int count)
    {
        int signals = piece.RowCount;
        var design = Dense.Zeros((order + 1) * signals, count);
        for (int sample = 0; sample < count; sample++)
        {
            var column = design.ColumnSpan(sample);
            for (int lag = 1; lag <= order; lag++)
                piece.ColumnSpan(first + sample - lag).CopyTo(column[((lag - 1) * signals)..]);
            piece.ColumnSpan(first + sample).CopyTo(column[(order * signals)..]);
        }

        return design;
    }

    /// <summary>Shaped like the piece, with zeros for the samples that have no whole past.</summary>
    public Matrix ResidualsOf(Matrix piece)
    {
        List<Matrix> parts = [Dense.Zeros(Signals, Math.Min(Order, piece.ColumnCount))];
        for (int first = Order; first < piece.ColumnCount; first += ResidualRun)
        {
            var design = Design(piece, Order, first, Math.Min(ResidualRun, piece.ColumnCount - first));
            parts.Add(ErrorFilter.TransposeTimes(design));
        }

        return Dense.JoinColumns(Signals, parts);
    }

    /// <summary>The part of <see cref="Uncertainty"/> that belongs to one source's lags.</summary>
    public Matrix UncertaintyOf(int source) =>
        Pick(Uncertainty, [.. Enumerable.Range(0, Order).Select(lag => lag * Signals + source)]);

    /// <summary>The model of two of the signals alone, at the same order.</summary>
    public Mvar OfPair(int first, int second)
    {
        var starts = Enumerable.Range(0, Order + 1).Select(lag => lag * Signals);
        int[] columns = [.. starts.SelectMany(start => new[] { start + first, start + second })];
        return new Mvar(Products, Order, Pick(gram, columns)) { measuredGram = Pick(MeasuredGram, columns) };
    }

    /// <summary>
    /// The order up to this model's with the least information criterion: BIC (Schwarz 1978), or else AIC (Akaike
    /// 1974). All are judged on the same samples, as in statsmodels.
    /// </summary>
    public int BestOrder(bool bayesian)
    {
        double samples = Products.Equations(Order) * Products.FreeShare;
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

    private Cholesky MeasuredFactor() => Products.Missing is null ? factor : RequireFactor(MeasuredGram, Order);

    private Matrix SolveCoefficients()
    {
        var solved = factor.Upper.SubMatrix(0, Regressors, Regressors, Signals);
        for (int target = 0; target < Signals; target++)
            factor.SolveUpper(solved.ColumnSpan(target));
        return solved;
    }

    /// <summary>The regressors are in order of lag, so the factor holds every shorter model too.</summary>
    private Matrix ResidualProducts(int order)
    {
        int firstUnused = order * Signals;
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
        if (Products.Equations(order) < WhitenessSamplesPerCoefficient * Signals * (order + 1))
            return null;
        var longerGram = Products.Gram(order);
        return Cholesky.Of(longerGram) is { } longerFactor ? new Mvar(Products, order, longerGram, longerFactor) : null;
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
}
