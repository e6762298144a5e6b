using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>The window outside its baseline, as the coefficients of a few cosines, slowest first.</summary>
internal sealed class CosineWindow(InverseProblem problem)
{
    /// <summary>Four seconds at 2,048 Hz. Searching the cosines of a longer window would take too long.</summary>
    public const int MostSamples = 8192;

    // The sampler's cost grows with them. For a trial of 0.8 s they reach 40 Hz.
    private const int MostCosines = 64;

    // Evoked responses lie mostly under this frequency, so those components are kept even if they look like noise.
    private const double EvokedHertz = 20;

    // A faster component is kept if its energy is this many deviations above the noise's.
    private const double ClearDeviations = 6;

    // Each spectrum is this many times narrower than the one before, and there are so many of them.
    private const double SmoothnessStep = 1.6;
    private const int Smoothnesses = 6;

    // A share of the mean variance. Filters empty some cosines, and whitening must not magnify what leaks into them.
    private const double Ridge = 3e-3;

    public int Samples => problem.Average.Active.Length;

    public int Count => Math.Min(Samples, MostCosines);

    public double Seconds => Samples / problem.Trials.SampleRate;

    /// <summary>[sample, cosine].</summary>
    public Matrix Basis => field ??= Cosines.Of(Samples, Choose());

    /// <summary>The average, as [direction, cosine].</summary>
    public Matrix Average => field ??= Transform(problem.Average.Data);

    /// <summary>How a waveform may share its whitened energy among so many components, from rough to smooth.</summary>
    public static double[][] Spectra(int components) =>
        [
            .. Enumerable
                .Range(0, Smoothnesses)
                .Select(i => LowPass(components, components / Math.Pow(SmoothnessStep, i))),
        ];

    /// <summary>
    /// The power of a second-order Butterworth filter, which falls to half at the corner's component.
    /// </summary>
    public static double[] LowPass(int components, double corner) =>
        [.. Enumerable.Range(0, components).Select(k => 1 / (1 + Math.Pow(k / corner, 4)))];

    /// <summary>
    /// [cosine, component]: each component is a cosine, less what the slower ones predict of its noise.
    /// </summary>
    /// <param name="covariance">The noise's, as [cosine, cosine].</param>
    public static Matrix Decorrelator(Matrix covariance) => Dense.Whitening(covariance, Ridge);

    /// <summary>Takes [channel, time] on the average's time axis to [direction, cosine].</summary>
    public Matrix Transform(Matrix volts)
    {
        var coefficients = volts.PickColumns(problem.Average.Active).Times(Basis);
        return problem.Whitener.Basis.TransposeTimes(coefficients);
    }

    /// <summary>
    /// How many components to keep, given them all with noise of variance 1. Whole vectors cost no more.
    /// </summary>
    public int Worthwhile(Matrix whitened)
    {
        int directions = whitened.RowCount;
        double clear = directions + ClearDeviations * Math.Sqrt(2.0 * directions);
        int needed = (int)Math.Ceiling(2 * EvokedHertz * Seconds);
        for (int k = needed; k < whitened.ColumnCount; k++)
        {
            if (whitened.ColumnEnergy(k) > clear)
                needed = k + 1;
        }

        return Math.Min(Layout.PadToLanes(needed), whitened.ColumnCount);
    }

    /// <summary>
    /// The slowest ones. If a faster signal outweighs them, as a steady-state response can, half move to its band.
    /// </summary>
    private IEnumerable<int> Choose()
    {
        if (Count == Samples || !HasFastSignal())
            return Enumerable.Range(0, Count);

        const int Half = MostCosines / 2;
        var whitened = problem.Whitened.PickColumns(problem.Average.Active).Transposed();
        double EnergyOf(int k) => k < Count ? 0 : whitened.TransposeTimes(Cosines.Of(Samples, [k])).Energy();
        double[] energies = [.. Enumerable.Range(0, Samples).Select(EnergyOf)];
        int first = Math.Clamp(energies.ArgMax() - Half / 2, Half, Samples - Half);
        return [.. Enumerable.Range(0, Half), .. Enumerable.Range(first, Half)];
    }

    private bool HasFastSignal()
    {
        var cosines = Cosines.Of(Samples, Enumerable.Range(0, Count));
        var whitened = problem.Whitened.PickColumns(problem.Average.Active);
        var slow = whitened.Times(cosines);
        var fast = whitened - slow.Times(cosines.Transposed());

        // The noise's variance is at most the redundancy in any cosine, and about 1 in all of them together.
        double slowSignal = new Spike(slow.LargestEnergy() / problem.Whitener.Redundancy, slow.RowCount, Count).Signal;
        return new Spike(fast.LargestEnergy(), fast.RowCount, Samples).Signal > slowSignal;
    }
}
