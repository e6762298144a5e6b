using EegGpu.Connectivity.Preparation;
using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>Chooses the order of an autoregression, and fits it where the signals have a spectrum.</summary>
internal sealed class ModelFit
{
    // With fewer samples than this for each coefficient, a fit is mostly noise.
    private const int EquationsPerCoefficient = 3;

    // The normal equations of this many take 0.5 GB.
    private const int MostRegressors = 8000;

    private const double WhitenessAlarm = 0.01;

    // A low-pass that would lower the rate by less than this factor leaves a hole that is narrow enough to fill.
    private const double LeastThinning = 1.15;

    private readonly Job job;
    private readonly List<Hole> ofMains;

    /// <param name="asRead">The signals.</param>
    /// <param name="upperEdge">As <see cref="UpperEdge"/>.</param>
    /// <param name="mains">The frequencies of their hum, which is taken out.</param>
    /// <param name="job">The analysis.</param>
    public ModelFit(LinkSignals asRead, double? upperEdge, double[] mains, Job job)
    {
        this.job = job;
        (Signals, ofMains) = MainsLines.Remove(asRead, mains, job.Threads);
        UpperEdge = upperEdge;
        IsThinned = 2 * UpperEdge * LeastThinning <= asRead.Rate;
        if (IsThinned)
            Signals = Thinning.To(2 * UpperEdge!.Value, Signals);

        var unfilled = FitLongest();
        var first = Shortened(unfilled);
        Holes = FindHoles(first);
        if (Passband.Ringing(Signals, Holes) is > 0 and var seconds)
        {
            Signals = Signals.Trimmed(seconds);
            unfilled = FitLongest();
        }

        Model = Holes.Count == 0 ? first : FitAroundHoles(unfilled);
        Summary = Summarize();
        WarnOfDoubts(unfilled.Order);
    }

    /// <summary>Where a low-pass has halved the power, in hertz; null if there was none.</summary>
    public double? UpperEdge { get; }

    /// <summary>Whether the model has a lower rate than the recording.</summary>
    public bool IsThinned { get; }

    /// <summary>At the model's rate.</summary>
    public LinkSignals Signals { get; }

    public IReadOnlyList<Hole> Holes { get; }

    public Mvar Model { get; }

    public Autoregression Summary { get; }

    private ConnectivityOptions Options => job.Options;

    private int Equations(int order) =>
        (int)(Signals.FreeShare * Signals.Pieces.Sum(piece => Math.Max(0, piece.ColumnCount - order)));

    private int EquationsNeeded(int order) => EquationsPerCoefficient * (order * Signals.Count + 1);

    private bool Fits(int order) =>
        Equations(order) >= EquationsNeeded(order) && order * Signals.Count <= MostRegressors;

    /// <summary>The order that was given, or the highest that a criterion may choose.</summary>
    private int LongestOrder()
    {
        int highest = Enumerable.Range(1, ConnectivityOptions.HighestOrder).LastOrDefault(Fits);
        int least = Options.GivenOrder ?? 1;
        if (least <= highest)
            return Options.GivenOrder ?? Math.Min(highest, Options.MaxOrder);
        string atRate = IsThinned ? Invariant($" at the {Signals.Rate:0.#} Hz that the low-pass leaves") : "";
        throw new InputException(
            Invariant($"Order {least} with {Signals.Count} signals needs {EquationsNeeded(least):N0} samples, ")
                + Invariant($"and there are {Equations(least):N0}{atRate}; the highest order that fits is {highest}. ")
                + "Use more data, fewer `Channels` or a lower `Order`."
        );
    }

    private Mvar FitLongest()
    {
        int longest = LongestOrder();
        var products = new LaggedProducts(Signals.Pieces, Mvar.LagsFor(longest), job.Threads)
        {
            FreeShare = Signals.FreeShare,
        };
        RequireFullRank(products);
        return new Mvar(products, longest);
    }

    private void RequireFullRank(LaggedProducts products)
    {
        var sums = products.Sums[0];
        var correlations = sums.MapIndexed((i, j, sum) => sum / Math.Sqrt(sums[i, i] * sums[j, j]));
        int rank = SignalSpace.InvertibleRank(correlations.Eigen().Values);
        if (rank < Signals.Count)
        {
            throw new InputException(
                $"The {Signals.Count} signals have a rank of only {rank}, as after an average reference, "
                    + "interpolation or ICA, so no model can tell them apart. "
                    + $"Leave {Signals.Count - rank} out with `Exclude`, or use the sources from 'localize'."
            );
        }
    }

    /// <summary>To the order that the criterion chooses, unless one was given.</summary>
    private Mvar Shortened(Mvar longest)
    {
        int best = Options.GivenOrder ?? longest.BestOrder(bayesian: Options.Order == "bic");
        return best < longest.Order ? new Mvar(longest.Products, best) : longest;
    }

    private List<Hole> FindHoles(Mvar model)
    {
        var known = Passband.KnownHoles(Signals, IsThinned ? null : UpperEdge);
        known.AddRange([.. ofMains.Where(hole => hole.High <= Signals.Rate / 2 && !known.Any(hole.Meets))]);
        var sample = Passband.Sample(Signals.Pieces.Where(piece => piece.ColumnCount > model.Order));

        // Residuals that are alike would dip together by chance.
        var whitener = Dense.Whitening(model.NoiseCovariance);
        Matrix[] independent = [.. sample.Select(piece => whitener.TransposeTimes(model.ResidualsOf(piece)))];
        var seen = Passband.HolesIn(independent, Signals.Rate, job.Threads);
        return Passband.Merge(known, seen);
    }

    /// <summary>The order is chosen with the holes filled, since lags would otherwise be spent on them.</summary>
    private Mvar FitAroundHoles(Mvar unfilled)
    {
        var longest = HoleFilling.Fit(unfilled, Holes, Signals.Rate, job);
        var chosen = Shortened(longest);
        return chosen == longest ? longest : HoleFilling.Fit(chosen, Holes, Signals.Rate, job);
    }

    private Autoregression Summarize()
    {
        double radius = 0;
        double whiteness = 0;
        Action[] checks = [() => radius = Model.SpectralRadius(), () => whiteness = Model.WhitenessPValue()];
        job.Threads.For(checks.Length, check => checks[check]());

        double[] coefficients = Model.Coefficients.Transposed().AsColumnMajorArray();
        return new Autoregression
        {
            Coefficients = new NdArray<double>(coefficients, Model.Order, Signals.Count, Signals.Count),
            NoiseCovariance = Model.NoiseCovariance.ToNdArray(),
            SampleRate = Signals.Rate,
            SpectralRadius = radius,
            WhitenessPValue = whiteness,
        };
    }

    private void WarnOfDoubts(int longest)
    {
        if (Options.GivenOrder is null && Model.Order == longest)
        {
            string remedy =
                longest == Options.MaxOrder
                    ? "Raise `MaxOrder`, or lower the rate with 'clean --resample'."
                    : "There is too little data for a higher one.";
            job.Warnings.Add($"The best order is the highest that was tried, {longest}. {remedy}");
        }

        if (!Signals.AreSources)
        {
            job.Warnings.Add(
                "These are sensors, and volume conduction mixes every source into each, which can make or reverse "
                    + "directed links. Run 'localize' first to get links between sources."
            );
        }

        if (Summary.SpectralRadius >= 1)
        {
            job.Warnings.Add(
                Invariant($"The model is not stable (spectral radius {Summary.SpectralRadius:F3}), ")
                    + "so its spectra are not reliable. Remove drift with 'clean --highpass', or lower `Order`."
            );
        }

        if (Summary.WhitenessPValue < WhitenessAlarm && Options.Adaptive is null)
        {
            job.Warnings.Add(
                Invariant($"The residuals are not white (p = {Summary.WhitenessPValue:G2}), ")
                    + "so the model misses some structure. Try a higher `Order`."
            );
        }
    }
}
