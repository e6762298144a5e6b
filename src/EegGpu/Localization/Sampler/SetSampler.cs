using EegGpu.Compute;
using EegGpu.Kernels.DipoleSets;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Resampling;

namespace EegGpu.Localization.Sampler;

/// <summary>
/// One population of dipole sets, carried from the prior to the posterior by weighing, resampling and moving it at
/// each of a ladder of heats. It is a sequential Monte Carlo sampler, as in Sommariva and Sorrentino (2014). A stage
/// allocates nothing and never waits for the device.
/// </summary>
internal sealed class SetSampler
{
    /// <summary>The stages at the full heat, after each of which the population is taken as draws.</summary>
    public const int DrawingStages = 3;

    // The particles start empty, and at the first heat these sweeps forget that.
    private const int SettlingSweeps = 4;
    private const int SweepsPerStage = 2;

    // Particles are moved in batches whose factors fit in this many floats.
    private const int MostScratch = 1 << 24;

    // A run's random numbers are keyed by its number, then the stage, then the sweep.
    private const int SweepKeys = 8;
    private const int StageKeys = 1024;

    private readonly Workspace workspace;
    private readonly SamplerSetup setup;
    private readonly RandomKey firstKey;
    private readonly ParticleWeights weights;
    private readonly Resampler resampler;
    private readonly int batch;
    private readonly Buffer<float> scratch;
    private readonly TryDice dice;
    private SetPopulation sets;
    private SetPopulation spare;

    /// <param name="workspace">Holds the population.</param>
    /// <param name="setup">The model.</param>
    /// <param name="options">The seed and the resampling scheme.</param>
    /// <param name="particles">The size of the population.</param>
    /// <param name="run">Tells this population's random numbers from those of others with the same seed.</param>
    public SetSampler(Workspace workspace, SamplerSetup setup, LocalizationOptions options, int particles, int run)
    {
        this.workspace = workspace;
        this.setup = setup;
        firstKey = new RandomKey(options.Seed, run * StageKeys * SweepKeys, RandomUse.SetMoves);
        int capacity = options.Resampling.Capacity(particles);
        weights = new ParticleWeights(workspace, capacity);
        resampler = options.Resampling.Create(workspace, weights, particles);
        batch = Math.Clamp(MostScratch / setup.Model.ScratchLength, 1, capacity);
        scratch = workspace.Allocate<float>((long)batch * setup.Model.ScratchLength);
        dice = new TryDice(
            workspace.Allocate<float>(batch * TryDice.FloatFields * TryDice.Tries),
            workspace.Allocate<int>(batch * TryDice.WordFields * TryDice.Tries)
        );
        sets = EmptySets();
        spare = EmptySets();

        // A scheme whose population varies has spare room, which starts with no weight.
        var logs = Enumerable.Range(0, capacity).Select(i => i < particles ? 0 : LogWeight.Dead);
        workspace.Device.Upload<float>([.. logs], weights.Logs);
    }

    public int Stages => setup.Heats.Length + DrawingStages - 1;

    /// <summary>The buffers that the next stage reads, as 32-bit words.</summary>
    private IEnumerable<(Buffer<int> Buffer, long Words)> State =>
        [
            (new Buffer<int>(sets.Places.Start * 4), 4L * Length),
            (sets.Traits, Length),
            (new Buffer<int>(weights.Logs.Start), weights.Count),
            .. resampler.State,
        ];

    private int Length => weights.Count * setup.Model.Slots;

    private Device Device => workspace.Device;

    public int[][] Snapshot() => [.. State.Select(part => workspace.Download(part.Buffer, (int)part.Words))];

    public void Restore(int[][] snapshot)
    {
        foreach (var (part, words) in State.Zip(snapshot))
            Device.Upload<int>(words, part.Buffer);
    }

    public void Advance(int stage)
    {
        float[] heats = setup.Heats;
        if (stage > 0 && stage < heats.Length)
        {
            Weigh(heats[stage - 1], heats[stage]);
            Resample(KeyOf(stage, sweep: 0).For(RandomUse.SetResampling));
        }

        float heat = heats[Math.Min(stage, heats.Length - 1)];
        int sweeps = stage == 0 ? SettlingSweeps : SweepsPerStage;
        for (int sweep = 0; sweep < sweeps; sweep++)
            Move(heat, KeyOf(stage, sweep));
    }

    /// <summary>The population as it stands, without the particles that have no weight.</summary>
    public IEnumerable<SetDraw> Draws()
    {
        Quad[] places = workspace.Download(sets.Places, Length);
        int[] traits = workspace.Download(sets.Traits, Length);
        float[] logs = resampler.CarriesWeights
            ? workspace.Download(weights.Logs, weights.Count)
            : new float[weights.Count];
        int slots = setup.Model.Slots;

        DrawnDipole DipoleAt(int i) =>
            new(
                places[i].Index,
                new Point3(places[i].X, places[i].Y, places[i].Z),
                traits[i] >= setup.Traits.FirstTurning
            );
        SetDraw DrawOf(int particle)
        {
            var filled = Enumerable.Range(particle * slots, slots).Where(i => places[i].Index >= 0);
            return new SetDraw([.. filled.Select(DipoleAt)], Math.Exp(logs[particle]));
        }

        return Enumerable.Range(0, weights.Count).Select(DrawOf).Where(draw => draw.Weight > 0);
    }

    private RandomKey KeyOf(int stage, int sweep) => firstKey with { Step = firstKey.Step + stage * SweepKeys + sweep };

    private SetPopulation EmptySets()
    {
        Quad[] empty = [.. Enumerable.Repeat(new Quad(SetDipole.Empty, 0, 0, 0), Length)];
        return new SetPopulation(workspace.Upload<Quad>(empty), workspace.Allocate<int>(Length));
    }

    private void Weigh(float heat, float nextHeat)
    {
        int carries = resampler.CarriesWeights ? 1 : 0;
        for (int first = 0; first < weights.Count; first += batch)
        {
            var kernel = new WeighSets(setup.Model, sets, first, scratch, heat, nextHeat, carries, weights.Logs);
            Device.Launch(Math.Min(batch, weights.Count - first), kernel);
        }
    }

    private void Resample(RandomKey key)
    {
        weights.Normalize();
        resampler.Run(key);
        Device.Launch(Length, new CopySets(sets, resampler.Ancestors, spare, setup.Model.Slots));
        (sets, spare) = (spare, sets);
    }

    private void Move(float heat, RandomKey key)
    {
        for (int first = 0; first < weights.Count; first += batch)
        {
            var kernel = new MoveSets(setup.Model, setup.Guide, sets, first, scratch, dice, heat, key);
            Device.Launch(Math.Min(batch, weights.Count - first), kernel);
        }
    }
}

/// <summary>One set of dipoles from the posterior, with its weight, which is 1 in most schemes.</summary>
internal sealed record SetDraw(DrawnDipole[] Dipoles, double Weight);

/// <summary>A dipole's grid point and unit orientation. That means nothing for one that turns.</summary>
internal readonly record struct DrawnDipole(int Point, Point3 Orientation, bool Turns);
