using EegGpu.Compute;
using EegGpu.Kernels.Particles;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Puts a problem's model on a device, and fills in the defaults that depend on its data.</summary>
internal sealed class FilterSetup
{
    // A run may take this share of a device's memory.
    private const double UsableMemory = 0.9;

    // Allowances for the neighbours and other tables of the grid, and for the sampler's and all the small buffers.
    private const long BytesPerGridPoint = 256;
    private const long SpareBytes = 80 << 20;

    // The share of the deaths in which another dipole inherits the moment. The adapted filter needs fewer, since its
    // survivors can take up what is left, and a merge ends one of two dipoles that cross.
    private const double BootstrapMerges = 0.5;
    private const double AdaptedMerges = 0.25;

    private readonly Buffer<float> samples;
    private readonly Buffer<float> ahead;

    public FilterSetup(Workspace workspace, Observations data, SourceGrid grid, LocalizationOptions options)
    {
        Data = data;
        Grid = grid;
        var gains = Problem.GridGains(workspace);
        GainSquares = GainEnergies.Of(workspace.Device, gains);
        Options = DataDefaults.Resolve(options.Resolved, data, GainSquares);
        var neighbours = new Neighbourhood(workspace.Upload<int>(grid.Neighbours), grid.NeighbourCount);
        Model = new DipoleModel(gains, neighbours, DynamicsOf(Options));
        samples = workspace.Upload<float>((-data.Values).ToPaddedColumns(Problem.Stride));
        ahead = options.IsBootstrap ? samples : workspace.Upload<float>(data.Ahead().ToPaddedColumns(Problem.Stride));
    }

    public Observations Data { get; }

    public InverseProblem Problem => Data.Problem;

    public SourceGrid Grid { get; }

    /// <summary>With no default left open.</summary>
    public LocalizationOptions Options { get; }

    public DipoleModel Model { get; }

    /// <summary>Each grid point's mean squared whitened gain.</summary>
    public float[] GainSquares { get; }

    public Observation this[int sample] =>
        new(
            samples.Skip(sample * Problem.Stride),
            (float)Data.Values.ColumnEnergy(sample),
            (float)Data.Precisions[sample],
            ahead.Skip(sample * Problem.Stride)
        );

    /// <summary>Refuses a run that cannot fit, before any of its memory is taken.</summary>
    public static void Reserve(Device device, InverseProblem problem, LocalizationOptions options)
    {
        long slots = options.Resampling.Capacity(options.Particles);
        long bytesPerSlot = DipoleFilter.BytesPerParticle(options);
        long sampleBytes = 2L * (long)sizeof(float) * problem.Stride * problem.Whitened.ColumnCount;
        long gainBytes = 2 * problem.GainBytes;
        long otherBytes =
            gainBytes
            + sampleBytes
            + BytesPerGridPoint * problem.Head.Points.Length
            + SpareBytes
            + AdaptedProposal.MostBytes;
        long bytes = slots * bytesPerSlot + otherBytes;

        // Kernels index the dipoles of all particles, padded to tiles, with 32 bits.
        long mostInMemory = (long)(UsableMemory * device.Info.MemoryBytes - otherBytes) / bytesPerSlot;
        long mostIndexed = (int.MaxValue - 2L * Layout.Tile) / options.MaxDipoles - Layout.Tile;
        long most = Math.Min(mostInMemory, mostIndexed);
        if (slots > most)
            throw TooManyParticles(device, options, bytes, most);
        device.Reserve(bytes);
    }

    private static InputException TooManyParticles(Device device, LocalizationOptions options, long bytes, long most)
    {
        // Whole thousands less a hundredth, which leaves room for a scheme that has more slots than particles.
        long advised = Math.Max(0, most) / 1000 * 990;
        return device.TooSmall(
            Invariant($"{options.Particles:N0} particles of {options.MaxDipoles} dipoles need {Wording.Bytes(bytes)}, ")
                + $"and {device.Info.Name} has {Wording.Bytes(device.Info.MemoryBytes)}. "
                + Invariant($"Use at most about {advised:N0} `Particles`, or lower `MaxDipoles`."),
            bytes
        );
    }

    private static Dynamics DynamicsOf(LocalizationOptions resolved) =>
        new(
            MostDipoles: resolved.MaxDipoles,
            Birth: (float)resolved.BirthProbability,
            Death: (float)resolved.DeathProbability,
            Merge: (float)(resolved.DeathProbability * (resolved.IsBootstrap ? BootstrapMerges : AdaptedMerges)),
            BirthMoment: (float)(resolved.BirthMoment!.Value / InverseProblem.MomentUnit),
            MomentStep: (float)(resolved.MomentStep!.Value / InverseProblem.MomentUnit),
            StrengthStep: (float)(resolved.StrengthStep!.Value / InverseProblem.MomentUnit),
            Move: (float)resolved.MoveProbability!.Value
        );
}
