using EegGpu.Compute;
using EegGpu.Kernels.DipoleSets;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// The strengths, spectra and kinds of orientation that a dipole can have, and their prior. Each dipole samples its
/// own, so no scale of the moments and no smoothness is assumed.
/// </summary>
internal sealed class TraitPrior
{
    // From one strength to the next, the energy doubles.
    private const double StrengthStep = 2;

    // The weakest dipole has this whitened energy at a typical place. A weaker one could not be told from none, and
    // would only blur the count.
    private const double LeastEnergy = 60;

    // The strongest has this many times the data's own, since a deep place needs more moment than a typical one.
    private const double MostOverData = 4;

    // Cortex points one way, so a source turns only where it stands for neighbours that are active in turn.
    private const double TurningChance = 0.05;

    private readonly double[][] spectra;
    private readonly double typicalGain;
    private readonly int strengths;
    private readonly int[] draws;

    /// <param name="spectra">How a waveform may share its energy among the components.</param>
    /// <param name="signalEnergy">The whitened data's, above its noise.</param>
    /// <param name="typicalGain">The whitened energy of a unit dipole at a typical place.</param>
    public TraitPrior(double[][] spectra, double signalEnergy, double typicalGain)
    {
        this.spectra = spectra;
        this.typicalGain = typicalGain;
        double most = MostOverData * Math.Max(signalEnergy, 2 * LeastEnergy);
        strengths = 1 + (int)Math.Ceiling(Math.Log(most / LeastEnergy, StrengthStep));

        // The table of draws is the prior, so that the two agree exactly.
        int turningDraws = (int)(TurningChance * TraitTable.DrawCount);
        var fixedOnes = Enumerable.Range(0, TraitTable.DrawCount - turningDraws).Select(i => i % FirstTurning);
        var turningOnes = Enumerable.Range(0, turningDraws).Select(i => FirstTurning + i % FirstTurning);
        draws = [.. fixedOnes, .. turningOnes];
        Probabilities = new double[Count];
        foreach (int trait in draws)
            Probabilities[trait] += 1.0 / draws.Length;
    }

    public int FirstTurning => strengths * spectra.Length;

    public int Count => 2 * FirstTurning;

    /// <summary>[trait].</summary>
    public double[] Probabilities { get; }

    /// <summary>
    /// Of each component of the waveform, in (nA m)²; along each of three axes for a trait that turns.
    /// </summary>
    public double[] Variances(int trait)
    {
        double[] spectrum = spectra[trait % FirstTurning / strengths];
        double energy = LeastEnergy * Math.Pow(StrengthStep, trait % strengths);
        double scale = energy / typicalGain / spectrum.Sum() / (trait < FirstTurning ? 1 : 3);
        return [.. spectrum.Select(share => share * scale)];
    }

    public TraitTable Upload(Workspace workspace, int paddedComponents)
    {
        var traits = Enumerable.Range(0, Count);
        var variances = Matrix.Build.DenseOfColumnArrays(traits.Select(Variances));
        return new TraitTable(
            workspace.Upload<float>(variances.ToPaddedColumns(paddedComponents)),
            workspace.Upload<float>([.. Probabilities.Select(chance => (float)Math.Log(chance))]),
            workspace.Upload<int>([.. traits.SelectMany(Neighbours)]),
            workspace.Upload<int>(draws),
            FirstTurning
        );
    }

    /// <summary>
    /// Weaker, stronger, rougher, smoother, and of the other kind. Each step is its neighbour's in reverse.
    /// </summary>
    private int[] Neighbours(int trait)
    {
        int strength = trait % strengths;
        int spectrum = trait % FirstTurning / strengths;
        return
        [
            strength > 0 ? trait - 1 : trait,
            strength < strengths - 1 ? trait + 1 : trait,
            spectrum > 0 ? trait - strengths : trait,
            spectrum < spectra.Length - 1 ? trait + strengths : trait,
            (trait + FirstTurning) % Count,
        ];
    }
}
