using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Numerics;
using EegGpu.Resampling;

namespace EegGpu.Localization.Filter;

/// <summary>The state-space model on a device.</summary>
internal readonly record struct DipoleModel(GainTable Gains, Neighbourhood Grid, Dynamics Dynamics);

/// <summary>
/// A particle filter over sets of dipoles. A step allocates nothing and never waits for the device,
/// and no history is kept: only the present population and the one that it came from.
/// </summary>
internal sealed class DipoleFilter
{
    // A dipole is its grid point and three components of its moment.
    private const int WordsPerDipole = 4;

    // A particle's log-weight, integer weight, ancestor, favour and carried weight, and a byte for its tile.
    private const int WeightBytes = 21;

    private readonly Device device;
    private readonly DipoleModel model;
    private readonly LocalizationOptions options;
    private readonly IProposal proposal;
    private readonly Resampler resampler;
    private readonly BirthplaceGuide? guide;
    private readonly LookAhead? lookAhead;
    private readonly Birthplaces birthplaces;
    private Population spare;

    public DipoleFilter(Workspace workspace, DipoleModel model, LocalizationOptions options)
    {
        device = workspace.Device;
        this.model = model;
        this.options = options;
        int slots = options.Resampling.Capacity(options.Particles);
        int stride = Layout.PadToTiles(slots);
        Particles = NewPopulation();
        spare = NewPopulation();
        Weights = new ParticleWeights(workspace, slots);
        proposal = options.IsBootstrap
            ? new BlindProposal(device, model)
            : new AdaptedProposal(workspace, model, slots);
        resampler = options.Resampling.Create(workspace, Weights, options.Particles);
        Recorder = new PosteriorRecorder(workspace, Weights, model.Dynamics.MostDipoles);
        int[] order = [.. Enumerable.Range(0, model.Gains.Points)];
        new HostRandom(options.Seed).Permute<int>(order);
        birthplaces = Birthplaces.For(workspace.Upload<int>(order), order.Length, slots);
        guide =
            options.Births == BirthProposal.Guided
                ? new BirthplaceGuide(workspace, model, looksAhead: !options.IsBootstrap)
                : null;
        lookAhead = guide is { LooksAhead: true } ? new LookAhead(workspace, Weights, model.Gains.Points) : null;

        Population NewPopulation() =>
            new(
                workspace.Allocate<int>(slots),
                workspace.Allocate<Quad>((long)stride * model.Dynamics.MostDipoles),
                stride
            );
    }

    public Population Particles { get; private set; }

    public ParticleWeights Weights { get; }

    public PosteriorRecorder Recorder { get; }

    public Resampler Resampler => resampler;

    public bool CarriesWeights => resampler.CarriesWeights || options.EssThreshold < 1;

    /// <summary>Whether the next step starts with <see cref="Carried"/>, and not with equal weights.</summary>
    public bool StartsWeighted => CarriesWeights || lookAhead is not null;

    /// <summary>The children's log-weights.</summary>
    public Buffer<float> Carried => lookAhead?.Carried ?? Weights.Logs;

    /// <summary>
    /// An upper bound on the device memory for each particle: two populations, weights, and the hungriest scheme.
    /// </summary>
    public static long BytesPerParticle(LocalizationOptions options)
    {
        int countAndDipoles = sizeof(int) * (1 + WordsPerDipole * options.MaxDipoles);
        return 2 * countAndDipoles + WeightBytes + options.Resampling.BytesPerParticle;
    }

    /// <summary>The buffers that the next step reads, as 32-bit words.</summary>
    public IEnumerable<(Buffer<int> Buffer, long Words)> State()
    {
        var dipoles = new Buffer<int>(Particles.Dipoles.Start * WordsPerDipole);
        long dipoleWords = (long)WordsPerDipole * Particles.Stride * model.Dynamics.MostDipoles;
        return
        [
            (Particles.Counts, Particles.Stride),
            (dipoles, dipoleWords),
            (resampler.Ancestors, Particles.Stride),
            (new Buffer<int>(Carried.Start), Particles.Stride),
            (Recorder.Typical, 1),
            .. resampler.State,
        ];
    }

    /// <summary>Empties every particle, as at the start and after a gap in the data.</summary>
    public void Restart() =>
        device.Launch(
            Weights.Count,
            new ResetParticles(Particles.Counts, resampler.Ancestors, Carried, options.Particles)
        );

    /// <param name="step">Keys the random numbers, so it must not repeat.</param>
    /// <param name="sample">The data.</param>
    public void Step(int step, Observation sample)
    {
        var key = new RandomKey(options.Seed, step, RandomUse.Motion);
        var move = Move(key, sample);
        lookAhead?.StartStep();
        proposal.Propagate(Weights.Count, move, sample);
        (Particles, spare) = (spare, Particles);
        Weights.Normalize();
        Recorder.Record(Particles, key);
        lookAhead?.Favour(Particles, move.Guide);
        resampler.Run(key.For(RandomUse.Resampling));
        if (options.EssThreshold < 1)
            KeepParticlesIfEnoughAreEffective();
        lookAhead?.Repay(resampler.Ancestors, CarriesWeights);
    }

    /// <summary>The kernel that draws the next population from this one.</summary>
    public MoveParticles Move(RandomKey key, Observation sample)
    {
        var births = guide?.Update(Particles, Recorder.Typical, sample, key) ?? default;
        var fate = HostRandom.Words(key.For(RandomUse.Fate));
        return new MoveParticles(
            Parents: Particles,
            resampler.Ancestors,
            Children: spare,
            model.Dynamics,
            model.Grid,
            birthplaces,
            births,
            key,
            fate,
            Carries: StartsWeighted ? 1 : 0,
            Weights.Logs
        );
    }

    /// <summary>Undoes the resampling where it was not needed. The device decides, so the host need not wait.</summary>
    private void KeepParticlesIfEnoughAreEffective()
    {
        var skip = new SkipResampling(
            Weights.Integers,
            Recorder.SumOfSquares,
            EnoughSamples: (float)(options.EssThreshold * options.Particles),
            Population: options.Particles,
            Last: Weights.Count - 1,
            resampler.Ancestors,
            Carried: Weights.Logs,
            SchemeCarries: resampler.CarriesWeights ? 1 : 0
        );
        device.Launch(Weights.Count, skip);
    }
}
