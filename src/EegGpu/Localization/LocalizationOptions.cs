using EegGpu.Anatomy;
using EegGpu.HeadModels;
using EegGpu.Recordings;
using EegGpu.Resampling;

namespace EegGpu.Localization;

/// <summary>How sources are found.</summary>
public enum LocalizationMethod
{
    /// <summary>The particle filter for the tracks, and a population sampler's posterior for the sources.</summary>
    Filter,

    /// <summary>A dipole for each independent component that one explains.</summary>
    IcaDipoles,

    /// <summary>The peaks of the minimum-norm map.</summary>
    MinimumNorm,

    /// <summary>The peaks of the sLORETA map.</summary>
    Sloreta,
}

/// <summary>Which particle filter follows the dipoles.</summary>
public enum FilterKind
{
    /// <summary>
    /// Draws the moments from their posterior, and allows for noise that is coloured in time and for the head's error.
    /// </summary>
    Adapted,

    /// <summary>Veeramalla's: draws the moments blindly, in noise that is white in time and an exact head.</summary>
    Bootstrap,
}

/// <summary>Where the filter proposes new dipoles. The posterior is the same either way.</summary>
public enum BirthProposal
{
    /// <summary>Anywhere, evenly.</summary>
    Uniform,

    /// <summary>
    /// Half of them where the unexplained data points, with the importance weight that corrects for it.
    /// </summary>
    Guided,
}

/// <summary>How the peaks of all samples are grouped into sources.</summary>
public enum Clustering
{
    /// <summary>The modes of the peaks, weighted by their signal power.</summary>
    MeanShift,

    /// <summary>k-means, with k lowered until a Wilcoxon test tells every pair of clusters apart.</summary>
    KMeans,
}

/// <summary>
/// The settings of <see cref="Localizer"/>. What is left null is derived from the data, and given in the result.
/// </summary>
public sealed record LocalizationOptions
{
    // Their draws are held on the host, at about a kilobyte a particle.
    private const int MostSamplerParticles = 1_000_000;

    // A sampler's particle costs about as much as a hundred of the filter's do. Fewer than the least can miss a source.
    private const int FilterParticlesEach = 100;
    private const int LeastSamplerParticles = 1000;

    // In seconds. Later samples than this say next to nothing about a dipole that moves as the default model does.
    private const double UsualLag = 0.1;

    private readonly int? particles;
    private readonly double? birthProbability;
    private readonly double? deathProbability;

    /// <summary>The channels, span and event to work on.</summary>
    [Setting]
    public Selection Selection { get; init; } = new();

    /// <summary>The head model; by default, a three-shell sphere fitted to the electrodes.</summary>
    public LeadField? Head { get; init; }

    /// <summary>Anatomy: that of <see cref="Head"/>, or without one, the anatomy from which a head is built.</summary>
    public Subject? Subject { get; init; }

    /// <summary>Allows sources only where the head's segmentation has grey matter.</summary>
    [Setting("grey_matter")]
    public bool GreyMatter { get; init; }

    /// <summary>Names the sources' regions; by default, the head's own segmentation does.</summary>
    public Atlas? Atlas { get; init; }

    /// <summary>What sources are drawn on if the head has no MRI.</summary>
    public Template? Template { get; init; }

    /// <summary>The noise; by default the recording's own covariance, or else its baseline's.</summary>
    public NoiseCovariance? Noise { get; init; }

    /// <summary>How sources are found. Most options apply to the filter alone.</summary>
    [Setting("method")]
    public LocalizationMethod Method { get; init; }

    /// <summary>
    /// Finds the sources of a rise or fall in the power of the selection's band, against its baseline or against the
    /// subtracted condition. A beamformer does that, in place of <see cref="Method"/>.
    /// </summary>
    [Setting("induced")]
    public bool Induced { get; init; }

    /// <summary>The permutations that test an induced change.</summary>
    [Setting("surrogates")]
    public int Surrogates { get; init; } = 999;

    /// <summary>
    /// The events whose trials are each seen through the sources. By default they are the two of a contrast, or each
    /// that the selection's event pools.
    /// </summary>
    [Setting("conditions")]
    public IReadOnlyList<string>? Conditions
    {
        get;
        init => field = value is null ? null : [.. value];
    }

    /// <summary>The amplitude ratio of signal to noise that regularizes the minimum norm and sLORETA.</summary>
    [Setting("snr")]
    public double Snr { get; init; } = 3;

    /// <summary>
    /// By default the adapted one. A run that resumes keeps that of its checkpoint.
    /// </summary>
    [Setting("filter")]
    public FilterKind? Filter { get; init; }

    /// <summary>The size of the filter's population: by default 60,000, and 100,000 for the bootstrap filter.</summary>
    [Setting("particles")]
    public int Particles
    {
        get => particles ?? (IsBootstrap ? 100_000 : 60_000);
        init => particles = value;
    }

    /// <summary>
    /// The seconds of later data that each place of a track takes into account: by default 0.1, and none for the
    /// bootstrap filter.
    /// </summary>
    [Setting("lag")]
    public double? Lag { get; init; }

    /// <summary>
    /// The particles that compute the posterior of the sources; by default a hundredth of the filter's, and at least
    /// 1,000. Four times as many are used if they disagree.
    /// </summary>
    [Setting("sampler_particles")]
    public int? SamplerParticles { get; init; }

    /// <summary>The most dipoles at one time, and the most sources.</summary>
    [Setting("max_dipoles")]
    public int MaxDipoles { get; init; } = 5;

    /// <summary>The resampling scheme.</summary>
    [Setting("resampling")]
    public ResamplingScheme Resampling { get; init; } = ResamplingScheme.Systematic;

    /// <summary>
    /// Resamples only when the effective sample size is below this share of the particles; 1 is at every step.
    /// </summary>
    [Setting("ess_threshold")]
    public double EssThreshold { get; init; } = 1;

    /// <summary>Where births are proposed.</summary>
    [Setting("births")]
    public BirthProposal Births { get; init; } = BirthProposal.Guided;

    /// <summary>The chance of a birth at each sample: by default 0.06, and 0.15 for the bootstrap filter.</summary>
    [Setting("birth_probability")]
    public double BirthProbability
    {
        get => birthProbability ?? (IsBootstrap ? 0.15 : 0.06);
        init => birthProbability = value;
    }

    /// <summary>The chance of a death at each sample: by default 0.1, and 0.15 for the bootstrap filter.</summary>
    [Setting("death_probability")]
    public double DeathProbability
    {
        get => deathProbability ?? (IsBootstrap ? 0.15 : 0.1);
        init => deathProbability = value;
    }

    /// <summary>The chance at each sample that a dipole steps to one of its 18 nearest grid points.</summary>
    [Setting("move_probability")]
    public double? MoveProbability { get; init; }

    /// <summary>The standard deviation of each component of a new dipole's moment, in ampere-metres.</summary>
    [Setting("birth_moment")]
    public double? BirthMoment { get; init; }

    /// <summary>The standard deviation of each component's change in one sample, in ampere-metres.</summary>
    [Setting("moment_step")]
    public double? MomentStep { get; init; }

    /// <summary>The standard deviation of a further change along the moment itself, in ampere-metres.</summary>
    [Setting("strength_step")]
    public double? StrengthStep { get; init; }

    /// <summary>The spacing of the grid in the sphere or a subject, in metres.</summary>
    [Setting("grid_spacing")]
    public double GridSpacing { get; init; } = 0.005;

    /// <summary>How peaks become sources.</summary>
    [Setting("clustering")]
    public Clustering Clustering { get; init; } = Clustering.MeanShift;

    /// <summary>One seed gives the same bits on the CPU at any thread count and vector width.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>
    /// Saves the filter's state now and then, so that a stopped run can go on; by default, nothing is saved.
    /// </summary>
    public Checkpoint? Checkpoint { get; init; }

    internal bool IsBootstrap => Filter == FilterKind.Bootstrap;

    /// <summary>With the defaults that do not depend on the data filled in.</summary>
    internal LocalizationOptions Resolved =>
        this with
        {
            Filter = Filter ?? FilterKind.Adapted,
            Lag = Lag ?? (IsBootstrap ? 0 : UsualLag),
            SamplerParticles = SamplerParticles ?? UsualSamplerParticles,
        };

    /// <summary>The sampler runs two populations.</summary>
    internal int SamplerPopulation => Math.Max(1, (SamplerParticles ?? UsualSamplerParticles) / 2);

    private int UsualSamplerParticles =>
        Math.Clamp(Particles / FilterParticlesEach, LeastSamplerParticles, MostSamplerParticles);

    /// <inheritdoc cref="Selection.Validate"/>
    public void Validate()
    {
        Selection.Validate();
        Require.InRange(Particles, 1, ResamplingScheme.MostParticles);
        Require.InRange(SamplerParticles, 2, MostSamplerParticles);
        Require.InRange(Lag, 0, 10, "seconds");
        Require.InRange(Snr, 0.01, 1000);
        Require.InRange(MaxDipoles, 1, 16);
        Require.InRange(EssThreshold, 0, 1);
        Require.InRange(BirthProbability, 1e-6, 1);
        Require.InRange(DeathProbability, 0, 1 - BirthProbability);
        Require.InRange(MoveProbability, 0, 1);
        Require.InRange(BirthMoment, 1e-15, 1e-3, "A m");
        Require.InRange(MomentStep, 0, 1e-3, "A m");
        Require.InRange(StrengthStep, 0, 1e-3, "A m");
        Require.InRange(GridSpacing, 0.002, 0.05, "metres");
        Require.InRange(Surrogates, 19, 100_000);
        if (Induced && Selection.Band is null)
            throw new InputException("`Induced` looks at the power in one band. Give `Band`, such as alpha or 8-30.");
        if (Induced && (Method != LocalizationMethod.Filter || Noise is not null || Conditions is not null))
            throw new InputException(
                "`Induced` has a method and a noise of its own. Leave out `Method`, `Noise` and `Conditions`."
            );
    }
}
