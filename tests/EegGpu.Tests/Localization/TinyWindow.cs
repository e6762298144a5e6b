using EegGpu.HeadModels;
using EegGpu.Localization;
using EegGpu.Localization.Sampler;
using EegGpu.Localization.Window;

namespace EegGpu.Tests.Localization;

/// <summary>A random lead field on a few points, and three components of data with two weak dipoles in them.</summary>
internal sealed class TinyWindow : IDisposable
{
    private const int Channels = 13;
    private const int Components = 3;

    private readonly Device device = Device.Open("cpu");

    public TinyWindow(int points, int slots)
    {
        var random = new HostRandom(3);
        Point3[] grid = [.. Enumerable.Range(0, points).Select(_ => random.Direction() * (0.07 * random.NextDouble()))];
        var gains = new float[points, 3, Channels];
        foreach (ref float gain in gains.AsSpan<float>())
            gain = (float)(50 * random.Normal());

        Channel[] channels = [.. Enumerable.Range(0, Channels).Select(i => new Channel($"E{i}"))];
        var noise = new Recording(new double[Channels, 40], channels, 100).Change((_, _, _) => 1e-6 * random.Normal());
        var options = new LocalizationOptions { Head = new LeadField(grid, gains, noise.Labels) };
        var problem = new InverseProblem(noise, options, HostThreads.One);

        var raw = Matrix.Build.Dense(Channels, 3 * points, (channel, column) => gains[column / 3, column % 3, channel]);
        var fields = problem.Whitener.Basis.TransposeTimes(raw).NormalizeColumns(2);
        double Value(int row, int k) =>
            random.Normal() + (k == 0 ? 3.3 * fields[row, 0] : 0) + (k == 1 ? 3.3 * fields[row, 7] : 0);
        var values = Matrix.Build.Dense(Channels - 1, Components, Value) * 1e-6;
        var components = new WindowComponents(
            values,
            Dense.Identity(Channels - 1) * 1e-12,
            [
                [1, 1, 1],
                [1, 0.2, 0.05],
            ],
            ""
        );

        Workspace = new Workspace(device);
        Window = new WhitenedWindow(problem, components, ModelError.Usual);
        Setup = new SamplerSetup(Workspace, new SamplerGrid(Workspace, new SourceGrid(grid)), Window, slots);
        Gains = Window.Problem.Whitener.Apply(raw) * InverseProblem.MomentUnit;
    }

    public Workspace Workspace { get; }

    public WhitenedWindow Window { get; }

    public SamplerSetup Setup { get; }

    /// <summary>Whitened, in float64, as [direction, 3 point + axis].</summary>
    public Matrix Gains { get; }

    /// <summary>A dipole's field as one column, or as three if it turns.</summary>
    public Matrix Fields(int point, Point3 orientation, int trait)
    {
        var three = Gains.ColumnRange(3 * point, 3);
        return trait >= Setup.Traits.FirstTurning
            ? three
            : three * Matrix.Build.Dense(3, 1, (axis, _) => orientation[axis]);
    }

    public void Dispose()
    {
        Workspace.Dispose();
        device.Dispose();
    }
}
