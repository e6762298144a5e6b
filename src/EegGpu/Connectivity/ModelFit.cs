using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>Chooses the order of an autoregression, fits it, and says where it should not be trusted.</summary>
internal sealed class ModelFit
{
    // With fewer samples than this for each coefficient, a fit is mostly noise.
    private const int EquationsPerCoefficient = 3;

    // The normal equations of this many take 0.5 GB.
    private const int MostRegressors = 8000;

    private const double WhitenessAlarm = 0.01;

    private readonly LinkSignals signals;
    private readonly ConnectivityOptions options;
    private readonly List<string> warnings;

    /// <param name="signals">What is fitted.</param>
    /// <param name="options">Give the order, or how to choose it.</param>
    /// <param name="leastLags">The lagged products reach at least this far, for other measures to use.</param>
    /// <param name="threads">Do the work.</param>
    /// <param name="warnings">Receives doubts.</param>
    public ModelFit(
        LinkSignals signals,
        ConnectivityOptions options,
        int leastLags,
        HostThreads threads,
        List<string> warnings
    )
    {
        this.signals = signals;
        this.options = options;
        this.warnings = warnings;

        int longest = LongestOrder();
        Products = new LaggedProducts(signals.Pieces, Math.Max(Mvar.LagsFor(longest), leastLags), threads);
        RequireFullRank();
        Model = Fit(longest);
        Summary = Summarize(threads);
        WarnOfDoubts();
    }

    public LaggedProducts Products { get; }

    public Mvar Model { get; }

    public Autoregression Summary { get; }

    private int Equations(int order) => signals.Pieces.Sum(piece => Math.Max(0, piece.ColumnCount - order));

    private int EquationsNeeded(int order) => EquationsPerCoefficient * (order * signals.Count + 1);

    private bool Fits(int order) =>
        Equations(order) >= EquationsNeeded(order) && order * signals.Count <= MostRegressors;

    /// <summary>The order that was given, or the highest that a criterion may choose.</summary>
    private int LongestOrder()
    {
        int highest = Enumerable.Range(1, ConnectivityOptions.HighestOrder).LastOrDefault(Fits);
        int least = options.GivenOrder ?? 1;
        if (least <= highest)
            return options.GivenOrder ?? Math.Min(highest, options.MaxOrder);
        throw new InputException(
            Invariant($"Order {least} with {signals.Count} signals needs {EquationsNeeded(least):N0} samples, ")
                + Invariant($"and there are {Equations(least):N0}; the highest order that fits is {highest}. ")
                + "Use more data, fewer `Channels` or a lower `Order`."
        );
    }

    private void RequireFullRank()
    {
        var sums = Products.Sums[0];
        var correlations = sums.MapIndexed((i, j, sum) => sum / Math.Sqrt(sums[i, i] * sums[j, j]));
        int rank = SignalSpace.InvertibleRank(correlations.Eigen().Values);
        if (rank < signals.Count)
        {
            throw new InputException(
                $"The {signals.Count} signals have a rank of only {rank}, as after an average reference, "
                    + "interpolation or ICA, so no model can tell them apart. "
                    + $"Leave {signals.Count - rank} out with `Exclude`, or use the sources from 'localize'."
            );
        }
    }

    private Mvar Fit(int longest)
    {
        var model = new Mvar(Products, longest);
        if (options.GivenOrder is not null)
            return model;

        int best = model.BestOrder(bayesian: options.Order == "bic");
        if (best < longest)
            return new Mvar(Products, best);

        string remedy =
            best == options.MaxOrder
                ? "Raise `MaxOrder`, or lower the rate with 'clean --resample'."
                : "There is too little data for a higher one.";
        warnings.Add($"The best order is the highest that was tried, {best}. {remedy}");
        return model;
    }

    private Autoregression Summarize(HostThreads threads)
    {
        double radius = 0;
        double whiteness = 0;
        Action[] checks = [() => radius = Model.SpectralRadius(), () => whiteness = Model.WhitenessPValue()];
        threads.For(checks.Length, check => checks[check]());

        double[] coefficients = Model.Coefficients.Transposed().AsColumnMajorArray();
        return new Autoregression
        {
            Coefficients = new NdArray<double>(coefficients, Model.Order, signals.Count, signals.Count),
            NoiseCovariance = Model.NoiseCovariance.ToNdArray(),
            SpectralRadius = radius,
            WhitenessPValue = whiteness,
        };
    }

    private void WarnOfDoubts()
    {
        if (!signals.AreSources)
        {
            warnings.Add(
                "These are sensors, and volume conduction mixes every source into each, which can make or reverse "
                    + "directed links. Run 'localize' first to get links between sources."
            );
        }

        if (Summary.SpectralRadius >= 1)
        {
            warnings.Add(
                Invariant($"The model is not stable (spectral radius {Summary.SpectralRadius:F3}), ")
                    + "so its spectra are not reliable. Remove drift with 'clean --highpass', or lower `Order`."
            );
        }

        if (Summary.WhitenessPValue < WhitenessAlarm && options.Adaptive is null)
        {
            warnings.Add(
                Invariant($"The residuals are not white (p = {Summary.WhitenessPValue:G2}), ")
                    + "so the model misses some structure. Try a higher `Order`."
            );
        }
    }
}
