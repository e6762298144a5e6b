using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Simulation;

/// <summary>The electrodes of a simulation, on the standard sphere, and the recording that they make.</summary>
internal sealed class SimulatedCap
{
    /// <summary>The longest that a simulation may be, after any baseline.</summary>
    public const double MostSamples = 1e6;

    // A spiral reaches 20 degrees below the equator, which is this many radii below the vertex.
    private const double SpiralDepth = 1.34;
    private const double GoldenAngleDegrees = 137.50776;

    public SimulatedCap(int count)
    {
        Require.InRange(count, 8, 1024, option: "ChannelCount");
        Channels = count switch
        {
            32 => [.. StandardPositions.Cap32.Select(Standard)],
            64 => [.. StandardPositions.Cap64.Select(Standard)],
            _ => [.. Enumerable.Range(0, count).Select(index => OnSpiral(index, count))],
        };
        Positions = [.. Channels.Select(channel => channel.Position!.Value)];
        Head = new ThreeShellModel(Sphere.Standard, Positions);
    }

    public Channel[] Channels { get; }

    public Point3[] Positions { get; }

    public ForwardModel Head { get; }

    /// <summary>Adds white noise to [channel, time], and takes the average reference.</summary>
    public Recording Record(Matrix volts, double noise, double sampleRate, HostRandom random)
    {
        for (int time = 0; time < volts.ColumnCount; time++)
        {
            var sample = volts.ColumnSpan(time);
            double sum = 0;
            foreach (ref double value in sample)
            {
                value += noise * random.Normal();
                sum += value;
            }

            foreach (ref double value in sample)
                value -= sum / sample.Length;
        }

        // Rounded as a file would round them, so that a simulation gives the same results before and after it is saved.
        double[] stored = [.. volts.Transposed().AsColumnMajorArray().Select(value => (double)(float)value)];
        var samples = new MemorySamples(stored, volts.RowCount, volts.ColumnCount, needsDouble: false);
        return new Recording(samples, Channels, sampleRate, volts.ColumnCount) { Format = "simulation" };
    }

    private static Channel Standard(string label) => new(label, Position: StandardPositions.Find(label));

    /// <summary>Equal steps of depth, and turns by the golden angle, spread the electrodes evenly.</summary>
    private static Channel OnSpiral(int index, int count)
    {
        double height = 1 - SpiralDepth * (index + 0.5) / count;
        var direction = Angles.Toward(down: 180 * double.AcosPi(height), around: GoldenAngleDegrees * index);
        return new Channel($"E{index + 1}", Position: Sphere.Standard.At(direction));
    }
}
