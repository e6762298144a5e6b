using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Simulation;

/// <summary>The electrodes of a simulation, on the standard sphere, and the recording that they make.</summary>
internal sealed class SimulatedCap
{
    public SimulatedCap(int count)
    {
        Require.InRange(count, 8, 1024, option: "ChannelCount");
        Channels = count is 32 or 64
            ?
            [
                .. (count == 32 ? StandardPositions.Cap32 : StandardPositions.Cap64).Select(label => new Channel(
                    label,
                    Position: StandardPositions.Find(label)
                )),
            ]
            : [.. Enumerable.Range(0, count).Select(i => new Channel($"E{i + 1}", Position: Spiral(i, count)))];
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
                sum += value += noise * random.Normal();
            foreach (ref double value in sample)
                value -= sum / sample.Length;
        }

        // Rounded as a file would round them, so that a simulation gives the same results before and after it is saved.
        double[] stored = [.. volts.Transpose().AsColumnMajorArray().Select(value => (double)(float)value)];
        return new Recording(
            new MemorySamples(stored, volts.RowCount, volts.ColumnCount, needsDouble: false),
            Channels,
            sampleRate,
            volts.ColumnCount
        )
        {
            Format = "simulation",
        };
    }

    /// <summary>Evenly spread down to 20 degrees below the equator, by the golden angle.</summary>
    private static Point3 Spiral(int index, int count) =>
        Sphere.Standard.At(Angles.Toward(180 * double.AcosPi(1 - 1.34 * (index + 0.5) / count), 137.50776 * index));
}
