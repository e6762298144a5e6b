using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Simulation;

internal enum WaveDirection
{
    Forward,
    Backward,
    Right,
    Left,
}

/// <summary>A Gaussian patch of 20 µV that crosses the vertex at a steady speed, from 72 degrees on one side to 72 on the other.</summary>
internal sealed record WaveSimulation
{
    private const double Amplitude = 20e-6,
        Width = 0.3,
        HalfPath = 0.4;

    public WaveDirection Direction { get; init; }

    /// <summary>The sensor noise, as a share of the patch's height.</summary>
    public double Noise { get; init; } = 0.002;

    public int ChannelCount { get; init; } = 64;

    public double SampleRate { get; init; } = 250;

    public double Duration { get; init; } = 0.5;

    public long Seed { get; init; } = 1;

    public Recording Run()
    {
        Require.InRange(Noise, 0, 100);
        Require.InRange(SampleRate, 1, 20_000);
        Require.InRange(Duration, 2 / SampleRate, 1e6 / SampleRate);
        var (cap, samples) = (new SimulatedCap(ChannelCount), (int)Math.Round(Duration * SampleRate));
        var (volts, path) = (Dense.Zeros(ChannelCount, samples), new double[samples, 1, 3]);
        for (int time = 0; time < samples; time++)
        {
            var (along, up) = double.SinCosPi(
                HalfPath
                    * (2.0 * time / (samples - 1) - 1)
                    * (Direction is WaveDirection.Forward or WaveDirection.Right ? 1 : -1)
            );
            var centre = Direction is WaveDirection.Forward or WaveDirection.Backward
                ? new Point3(0, along, up)
                : new Point3(along, 0, up);
            for (int axis = 0; axis < 3; axis++)
                path[time, 0, axis] = Sphere.Standard.At(centre)[axis];
            for (int channel = 0; channel < ChannelCount; channel++)
                volts[channel, time] =
                    Amplitude
                    * Math.Exp((Sphere.Standard.Direction(cap.Positions[channel]).Dot(centre) - 1) / (Width * Width));
        }

        return cap.Record(volts, Noise * Amplitude, SampleRate, new HostRandom(Seed)) with
        {
            Truth = new Truth { Tracks = path },
        };
    }
}
