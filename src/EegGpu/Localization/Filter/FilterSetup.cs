using EegGpu.Compute;
using EegGpu.Kernels.Particles;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Puts a problem's model on a device, and fills in the defaults that depend on its data.</summary>
internal sealed class FilterSetup
{
    // The faces and edges of a cube: a step of about one grid spacing, the same in every direction.
    private const int NeighbourCount = 18;

    // A run may take this share of a device's memory.
    private const double UsableMemory = 0.9;

    // Allowances for the neighbours and other tables of the grid, and for the sampler's and all the small buffers.
    private const long BytesPerGridPoint = 128;
    private const long SpareBytes = 80 << 20;

    // The data's peak is this quantile of its samples' energies, so that a brief artefact does not set it.
    private const double PeakQuantile = 0.98;

    // The default chance that a dipole stays at its grid point for a millisecond.
    private const double StayProbability = 0.65;

    public FilterSetup(Workspace workspace, InverseProblem problem, LocalizationOptions options)
    {
        Problem = problem;
        var gains = problem.GridGains(workspace);
        GainSquares = GainEnergies.Of(workspace.Device, gains);
        Options = Resolve(options);
        Model = new DipoleModel(gains, Neighbours(workspace, problem.Head.Points), DynamicsOf(Options));
        Samples = workspace.Upload<float>((-problem.Whitened).ToPaddedColumns(problem.Stride));
    }

    public InverseProblem Problem { get; }

    /// <summary>With no default left open.</summary>
    public LocalizationOptions Options { get; }

    public DipoleModel Model { get; }

    /// <summary>Each grid point's mean squared whitened gain.</summary>
    public float[] GainSquares { get; }

    /// <summary>Minus the whitened data as [time, component]: adding fields to it gives a residual.</summary>
    public Buffer<float> Samples { get; }

    /// <summary>Refuses a run that cannot fit, before any of its memory is taken.</summary>
    public static void Reserve(Device device, InverseProblem problem, LocalizationOptions options)
    {
        long slots = options.Resampling.Capacity(options.Particles);
        long bytesPerSlot = DipoleFilter.BytesPerParticle(options);
        long sampleBytes = (long)sizeof(float) * problem.Stride * problem.Whitened.ColumnCount;
        long gainBytes = 2 * problem.GainBytes;
        long otherBytes = gainBytes + sampleBytes + BytesPerGridPoint * problem.Head.Points.Length + SpareBytes;
        long bytes = slots * bytesPerSlot + otherBytes;

        // Kernels index the dipoles of all particles, padded to tiles, with 32 bits.
        long mostInMemory = (long)(UsableMemory * device.Info.MemoryBytes - otherBytes) / bytesPerSlot;
        long mostIndexed = (int.MaxValue - 2L * Layout.Tile) / options.MaxDipoles - Layout.Tile;
        long most = Math.Min(mostInMemory, mostIndexed);
        if (slots > most)
            throw TooManyParticles(device.Info, options, bytes, most);
        device.Reserve(bytes);
    }

    /// <summary>The nearest other points of each point, as [point, neighbour]. A lone point is its own.</summary>
    public static Neighbourhood Neighbours(Workspace workspace, Point3[] points)
    {
        if (points.Length == 1)
            return new Neighbourhood(workspace.Upload<int>([0]), Count: 1);

        int count = Math.Min(points.Length - 1, NeighbourCount);
        var table = new int[points.Length * count];
        var index = new PointIndex(points);
        var selfAndNeighbours = new int[count + 1];
        for (int i = 0; i < points.Length; i++)
        {
            index.Find(points[i], selfAndNeighbours);
            selfAndNeighbours.AsSpan(1).CopyTo(table.AsSpan(i * count));
        }

        return new Neighbourhood(workspace.Upload<int>(table), count);
    }

    private static InputException TooManyParticles(
        DeviceInfo device,
        LocalizationOptions options,
        long bytes,
        long most
    )
    {
        // Whole thousands less a hundredth, which leaves room for a scheme that has more slots than particles.
        long advised = Math.Max(0, most) / 1000 * 990;
        return new InputException(
            Invariant($"{options.Particles:N0} particles of {options.MaxDipoles} dipoles need {Wording.Bytes(bytes)}, ")
                + $"and {device.Name} has {Wording.Bytes(device.MemoryBytes)}. "
                + Invariant($"Use at most about {advised:N0} `Particles`, or lower `MaxDipoles`.")
        );
    }

    private static Dynamics DynamicsOf(LocalizationOptions resolved) =>
        new(
            MostDipoles: resolved.MaxDipoles,
            Birth: (float)resolved.BirthProbability,
            Death: (float)resolved.DeathProbability,
            Merge: (float)resolved.DeathProbability / 2,
            BirthMoment: (float)(resolved.BirthMoment!.Value / InverseProblem.MomentUnit),
            MomentStep: (float)(resolved.MomentStep!.Value / InverseProblem.MomentUnit),
            StrengthStep: (float)(resolved.StrengthStep!.Value / InverseProblem.MomentUnit),
            Move: (float)resolved.MoveProbability!.Value
        );

    /// <summary>
    /// Moments scale with the dipole that would give the data's peak from a typical place, and steps with the root of
    /// the sampling interval, as a random walk does. The factors were chosen on simulated evoked responses.
    /// </summary>
    private LocalizationOptions Resolve(LocalizationOptions options)
    {
        double peak = PeakMoment();
        double milliseconds = 1000 / Problem.Trials.SampleRate;
        return options with
        {
            BirthMoment = options.BirthMoment ?? ShareOfPeak(inOneMillisecond: 0.06, atMost: 0.3),
            MomentStep = options.MomentStep ?? ShareOfPeak(inOneMillisecond: 0.017, atMost: 0.1),
            StrengthStep = options.StrengthStep ?? ShareOfPeak(inOneMillisecond: 0.05, atMost: 0.3),
            MoveProbability = options.MoveProbability ?? 1 - Math.Pow(StayProbability, milliseconds),
        };

        double ShareOfPeak(double inOneMillisecond, double atMost) =>
            Math.Min(inOneMillisecond * Math.Sqrt(milliseconds), atMost) * peak;
    }

    /// <summary>In ampere-metres. The peak is taken to be at least as strong as the noise.</summary>
    private double PeakMoment()
    {
        var data = Problem.Whitened;
        var energies = Enumerable.Range(0, data.ColumnCount).Select(data.ColumnEnergy);
        double noiseEnergy = data.RowCount;
        double signalEnergy = Math.Max(energies.Quantile(PeakQuantile) - noiseEnergy, noiseEnergy);

        double typicalGain = GainEnergies.Typical(GainSquares);
        return InverseProblem.MomentUnit * Math.Sqrt(signalEnergy / typicalGain);
    }
}
