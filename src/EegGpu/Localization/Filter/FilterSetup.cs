using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Particles;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>Puts a problem's model on a device, and fills in the defaults that depend on its data.</summary>
internal sealed class FilterSetup
{
    // The faces and edges of a cube: a step of about one grid spacing, the same in every direction.
    private const int NeighbourCount = 18;

    public FilterSetup(Workspace workspace, InverseProblem problem, LocalizationOptions options)
    {
        Problem = problem;
        var gains = problem.GridGains(workspace);
        using var scratch = new Workspace(workspace.Device);
        var squares = scratch.Allocate<float>(gains.Points);
        workspace.Device.Launch(gains.Points, new MeanSquareGains(gains, squares));
        GainSquares = scratch.Download(squares, gains.Points);
        Options = Resolve(options);
        Model = new DipoleModel(
            gains,
            Neighbours(workspace, problem.Head.Points),
            new Dynamics(
                Options.MaxDipoles,
                (float)Options.BirthProbability,
                (float)Options.DeathProbability,
                (float)Options.DeathProbability / 2,
                (float)(Options.BirthMoment!.Value / InverseProblem.MomentUnit),
                (float)(Options.MomentStep!.Value / InverseProblem.MomentUnit),
                (float)(Options.StrengthStep!.Value / InverseProblem.MomentUnit),
                (float)Options.MoveProbability!.Value
            )
        );
        Samples = workspace.Upload<float>((-problem.Whitened).ToPaddedColumns(problem.Stride));
    }

    public InverseProblem Problem { get; }

    /// <summary>With no default left open.</summary>
    public LocalizationOptions Options { get; }

    public DipoleModel Model { get; }

    public float[] GainSquares { get; }

    /// <summary>Minus the whitened data as [time, component]: adding fields to it gives a residual.</summary>
    public Buffer<float> Samples { get; }

    /// <summary>Refuses a run that cannot fit, before any of its memory is taken.</summary>
    public static void Reserve(Device device, InverseProblem problem, LocalizationOptions options)
    {
        long each = DipoleFilter.BytesPerParticle(options),
            slots = options.Resampling.Capacity(options.Particles);
        long rest =
            problem.GainBytes
            + 4L * problem.Stride * problem.Whitened.ColumnCount
            + 128L * problem.Head.Points.Length
            + (8 << 20);
        long most = Math.Min(
            (long)(0.9 * device.Info.MemoryBytes - rest) / each,
            (int.MaxValue - 2L * Layout.Tile) / options.MaxDipoles - Layout.Tile
        );
        if (slots > most)
            throw new InputException(
                Invariant(
                    $"{options.Particles:N0} particles of {options.MaxDipoles} dipoles need {Wording.Bytes(slots * each + rest)}, and {device.Info.Name} has {Wording.Bytes(device.Info.MemoryBytes)}. Use at most about {Math.Max(0, most) / 1000 * 990:N0} `Particles`, or lower `MaxDipoles`."
                )
            );
        device.Reserve(slots * each + rest);
    }

    public static Neighbourhood Neighbours(Workspace workspace, Point3[] points)
    {
        int count = Math.Clamp(points.Length - 1, 1, NeighbourCount);
        var table = new int[points.Length * count];
        var index = new PointIndex(points);
        var nearest = new int[count + 1];
        for (int i = 0; i < points.Length && points.Length > 1; i++)
        {
            index.Find(points[i], nearest);
            nearest.AsSpan(1).CopyTo(table.AsSpan(i * count));
        }

        return new Neighbourhood(workspace.Upload<int>(table), count);
    }

    /// <summary>
    /// Moments scale with the dipole that would give the data's peak from a typical place, and steps with the root of
    /// the sampling interval, as a random walk does. The factors were chosen on simulated evoked responses.
    /// </summary>
    private LocalizationOptions Resolve(LocalizationOptions options)
    {
        var data = Problem.Whitened;
        double energy = Enumerable
            .Range(0, data.ColumnCount)
            .Select(i => Dense.Dot(data.ColumnSpan(i), data.ColumnSpan(i)))
            .Quantile(0.98);
        double gain = GainSquares
            .Where(square => square > 0)
            .Select(square => (double)square)
            .DefaultIfEmpty(1)
            .Median();
        double peak = InverseProblem.MomentUnit * Math.Sqrt(Math.Max(energy - data.RowCount, data.RowCount) / gain);
        double milliseconds = 1000 / Problem.Trials.SampleRate,
            root = Math.Sqrt(milliseconds);
        return options with
        {
            BirthMoment = options.BirthMoment ?? Math.Min(0.06 * root, 0.3) * peak,
            MomentStep = options.MomentStep ?? Math.Min(0.017 * root, 0.1) * peak,
            StrengthStep = options.StrengthStep ?? Math.Min(0.05 * root, 0.3) * peak,
            MoveProbability = options.MoveProbability ?? 1 - Math.Pow(0.65, milliseconds),
        };
    }
}
