using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// The window's components with the head model's error counted as noise, and all of that noise whitened.
/// </summary>
/// <remarks>
/// A wrong head misses a share of each source's field, and misses it with that source's own time course. So the error
/// is noise along the data's strong time courses, in proportion to their energy. It bounds what any one of them can
/// prove, which keeps extra dipoles from patching it. A weak source with a course of its own loses nothing.
/// </remarks>
internal sealed class WhitenedWindow
{
    // The error is smooth over the scalp, so it lies in about this many directions, however many electrodes there are.
    private const double ErrorDirections = 20;

    // This share of it is rough instead, as from misplaced electrodes. It shows where the noise itself is quietest.
    private const double RoughShare = 0.05;

    // [principal component]: the energy that the model's error is in proportion to.
    private readonly double[] excesses;

    /// <param name="problem">The data and the head.</param>
    /// <param name="components">Its window, with the noise.</param>
    /// <param name="modelError">The share of the signal's energy that the head model gets wrong.</param>
    public WhitenedWindow(InverseProblem problem, WindowComponents components, double modelError)
    {
        ModelError = modelError;
        Spectra = components.Spectra;
        NoiseSpectrum = components.NoiseSpectrum;
        double roughVariance = RoughShare * modelError * SignalPower(components);
        var whitening = Dense.Whitening(components.Covariance + Dense.Identity(problem.Whitener.Rank) * roughVariance);
        Problem = problem.With(problem.Whitener.Rescaled(whitening, components.Origin));
        Halves = [.. components.Halves.Select(whitening.TransposeTimes)];
        var values = whitening.TransposeTimes(components.Values);
        (Spikes, var courses) = Decompose(values);
        Principal = values.Times(courses);
        excesses = Excesses(Spikes);
        Damped = Principal.ScaleColumns(i => Damping(i, modelError)).Times(courses.Transposed());
    }

    public double ModelError { get; }

    /// <inheritdoc cref="WindowComponents.Spectra"/>
    public double[][] Spectra { get; }

    /// <inheritdoc cref="WindowComponents.NoiseSpectrum"/>
    public NoiseSpectrum NoiseSpectrum { get; }

    /// <summary>With the whitener of this noise.</summary>
    public InverseProblem Problem { get; }

    /// <summary>What the sampler sees, as [whitened direction, component]: noise and error have variance 1.</summary>
    public Matrix Damped { get; }

    /// <summary>The halves of the trials, without the damping; empty if there are none.</summary>
    public Matrix[] Halves { get; }

    /// <summary>The principal components, strongest first and without the damping.</summary>
    public Matrix Principal { get; }

    /// <summary>One for each of those.</summary>
    public Spike[] Spikes { get; }

    /// <summary>How many stand above the noise.</summary>
    public int ClearCount => Spikes.Count(spike => spike.Signal > 0);

    /// <summary>Their energy above the noise.</summary>
    public double SignalEnergy => Spikes.Sum(spike => spike.Signal);

    /// <summary>The same after the damping.</summary>
    public double DampedEnergy => excesses.Select((excess, i) => excess * Math.Pow(Damping(i, ModelError), 2)).Sum();

    /// <summary>
    /// The clear components, or else the strongest, scaled so that noise and such an error have variance 1.
    /// </summary>
    public Matrix ClearPatterns(double modelError)
    {
        // A principal component picks up a little more than its share of the noise.
        double Scale(int i) =>
            Damping(i, modelError) * Math.Sqrt(Math.Min(1, Spikes[i].PatternEnergy / Spikes[i].Energy));
        return Principal.ColumnRange(0, Math.Max(1, ClearCount)).ScaleColumns(Scale);
    }

    /// <summary>What the model's error adds to the noise in each direction, beside a signal of this energy.</summary>
    public double ErrorVariance(double signalEnergy) => signalEnergy * ModelError / ErrorDirections;

    private static (Spike[] Spikes, Matrix Courses) Decompose(Matrix whitened)
    {
        var (energies, courses) = whitened.TransposeTimes(whitened).Eigen();
        return ([.. energies.Select(energy => new Spike(energy, whitened.RowCount, whitened.ColumnCount))], courses);
    }

    /// <summary>
    /// Each component's energy above the noise that is really there. Where the rough error is most of the assumed
    /// noise, that is far below 1, and a weak component that was left whole would outweigh the strong ones.
    /// </summary>
    private static double[] Excesses(Spike[] spikes)
    {
        // The median energy of noise alone is about the longer side, less a third of the shorter.
        var (_, rows, columns) = spikes[0];
        double shorter = Math.Min(rows, columns);
        double level = spikes[(int)shorter / 2].Energy / (Math.Max(rows, columns) - shorter / 3);
        if (level is >= 1 or <= 0)
            return [.. spikes.Select(spike => spike.Signal)];
        return [.. spikes.Select(spike => level * (spike with { Energy = spike.Energy / level }).Signal)];
    }

    /// <summary>The clear components' energy for each direction, before whitening.</summary>
    private static double SignalPower(WindowComponents components)
    {
        var (spikes, courses) = Decompose(Dense.Whitening(components.Covariance).TransposeTimes(components.Values));
        var clear = courses.ColumnRange(0, spikes.Count(spike => spike.Signal > 0));
        var signal = components.Values.Times(clear).ScaleColumns(i => Math.Sqrt(spikes[i].Signal / spikes[i].Energy));
        return signal.Energy() / signal.RowCount;
    }

    private double Damping(int component, double modelError) =>
        1 / Math.Sqrt(1 + excesses[component] * modelError / ErrorDirections);
}
