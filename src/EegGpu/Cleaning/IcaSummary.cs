using EegGpu.Recordings;

namespace EegGpu.Cleaning;

/// <summary>An independent component analysis (ICA), as a user judges it.</summary>
public sealed class IcaSummary
{
    private readonly Decomposition ica;

    internal IcaSummary(Decomposition ica)
    {
        this.ica = ica;
        double totalEnergy = ica.Mixing.Enumerate().Sum(value => value * value);
        Components =
        [
            .. Enumerable.Range(0, ica.Count).Select(index => new IndependentComponent(ica, index, totalEnergy)),
        ];
    }

    /// <summary>Strongest first.</summary>
    public IReadOnlyList<IndependentComponent> Components { get; }

    /// <summary>The labels of the channels that the maps cover.</summary>
    public IReadOnlyList<string> Channels => ica.Labels.AsReadOnly();

    /// <summary>Of the spectra, in hertz.</summary>
    public IReadOnlyList<double> Frequencies => ica.Frequencies.AsReadOnly();

    /// <summary>How many the fit took.</summary>
    public int Iterations => ica.Iterations;

    /// <summary>If not, components may be mixtures.</summary>
    public bool Converged => ica.Converged;

    /// <summary>How long the fit took; zero for one that was read from a file.</summary>
    public double Seconds => ica.Seconds;
}

/// <summary>One independent component.</summary>
public sealed class IndependentComponent
{
    internal IndependentComponent(Decomposition ica, int index, double totalEnergy)
    {
        var scores = ica.Scores.Row(index);
        Number = index + 1;
        Map = [.. ica.Mixing.Column(index)];
        Spectrum = [.. ica.Spectra.Row(index)];
        Variance = Map.Sum(value => value * value) / totalEnergy;
        LikeliestArtefact = Decomposition.Kinds[scores.MaximumIndex()];
        Score = scores.Maximum();
        IsArtefact = ica.IsArtefact(index);
        IsRemoved = ica.Removed.Contains(index);
    }

    /// <summary>Counted from 1, as <see cref="CleaningOptions.Remove"/> takes it.</summary>
    public int Number { get; }

    /// <summary>Its volts at each channel, for an activation of variance 1.</summary>
    public IReadOnlyList<double> Map { get; }

    /// <summary>That activation's power density, per hertz.</summary>
    public IReadOnlyList<double> Spectrum { get; }

    /// <summary>Its share of the variance of all the components.</summary>
    public double Variance { get; }

    /// <summary>What it most resembles: eye, muscle, heart, line noise or channel noise.</summary>
    public string LikeliestArtefact { get; }

    /// <summary>How much it resembles that, from 0 to 1.</summary>
    public double Score { get; }

    /// <summary>Whether the score makes it a clear case.</summary>
    public bool IsArtefact { get; }

    /// <summary>Whether it was taken out of the recording.</summary>
    public bool IsRemoved { get; }
}
