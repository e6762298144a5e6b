using EegGpu.Compute;
using EegGpu.Localization.Sources;
using EegGpu.Localization.Window;
using EegGpu.Numerics;
using MathNet.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// The posterior for data so exact that the grid is its largest error, as a simulation is. Each count's posterior is
/// then one sharp peak, which least squares climbs from the sampler's sources. Laplace's method gives its mass.
/// </summary>
internal sealed class OffGridPosterior
{
    private readonly SamplerSetup setup;
    private readonly WhitenedWindow window;

    // [count]; null where none was tried.
    private readonly DipoleFit?[] peaks;

    /// <param name="device">Scans for further dipoles.</param>
    /// <param name="setup">The grid's gains under the window's noise.</param>
    /// <param name="window">The data.</param>
    /// <param name="start">Where the sampler found its sources.</param>
    public OffGridPosterior(Device device, SamplerSetup setup, WhitenedWindow window, Point3[] start)
    {
        this.setup = setup;
        this.window = window;
        peaks = new DipoleFit?[setup.Model.Slots + 1];
        Keep(new DipoleFit(window.Problem, window.ClearPatterns(ModelError.Least), start).Optimize());

        // Adding one too many and taking one away again also swaps a misplaced dipole for a better one.
        int count = start.Length;
        while (count < setup.Model.Slots && count <= Likeliest(ModelError.Least))
        {
            var smaller = peaks[count]!;
            Keep(smaller.At([.. smaller.Positions, smaller.Scan(device, setup.Model.Gains)]).Optimize());
            count++;
        }

        for (; count > 0 && count >= Likeliest(ModelError.Least); count--)
            Keep(peaks[count]!.WithoutWeakest().Optimize());

        Error = ModelError.Infer(window, peaks[Likeliest(ModelError.Least)]!.Positions);
    }

    /// <summary>What the best dipoles leave. Unless that is tiny, this posterior does not apply.</summary>
    public double Error { get; }

    public PosteriorEstimate Estimate()
    {
        double[] chances = CountProbabilities(Error);
        int count = chances.ArgMax();
        var fit = Under(modelError: 0, peaks[count]!);
        var covariance = count > 0 ? fit.PositionCovariance() * fit.Dispersion : null;
        PosteriorSource SourceAt(Point3 place, int i) =>
            new(
                place,
                covariance!.SubMatrix(3 * i, 3, 3 * i, 3),
                SourceDescription.Axes(fit.Moments(i)),
                chances[count..].Sum()
            );
        return new PosteriorEstimate(chances, [.. fit.Positions.Select(SourceAt)], IsAtCap: count == setup.Model.Slots);
    }

    private void Keep(DipoleFit fit)
    {
        int count = fit.Positions.Length;
        if (peaks[count] is not { } earlier || fit.Misfit < earlier.Misfit)
            peaks[count] = fit;
    }

    private DipoleFit Under(double modelError, DipoleFit fit) =>
        new(window.Problem, window.ClearPatterns(modelError), fit.Positions);

    private int Likeliest(double modelError) => CountProbabilities(modelError).ArgMax();

    private double[] CountProbabilities(double modelError) =>
        Arrays.Softmax([
            .. peaks.Select(fit => fit is null ? double.NegativeInfinity : LogMass(Under(modelError, fit))),
        ]);

    /// <summary>
    /// The peak's height, times the shares of the priors of the places and the moments that it fills.
    /// </summary>
    private double LogMass(DipoleFit fit)
    {
        int count = fit.Positions.Length;

        // The same peak stands once for each order of its dipoles.
        double mass = Math.Log(SamplerSetup.CountPrior(count) * SpecialFunctions.Factorial(count)) - fit.Misfit / 2;
        if (count == 0)
            return mass;

        double headVolume = setup.Grid.Points.Length * Math.Pow(setup.Grid.Spacing, 3);
        var covariance = fit.PositionCovariance();
        for (int i = 0; i < count; i++)
        {
            double peakVolume = Math.Sqrt((2 * Math.PI * covariance.SubMatrix(3 * i, 3, 3 * i, 3)).Determinant());
            mass += peakVolume < headVolume ? Math.Log(peakVolume / headVolume) : 0;
        }

        return mass + fit.LogMomentShare(setup.TypicalGain);
    }
}
