using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Simulation;

/// <summary>Where a simulated patch heads.</summary>
public enum WaveDirection
{
    /// <summary>Toward the nose.</summary>
    Forward,

    /// <summary>Away from it.</summary>
    Backward,

    /// <summary>Toward the right ear.</summary>
    Right,

    /// <summary>Toward the left ear.</summary>
    Left,
}

/// <summary>
/// A Gaussian patch of 20 µV that crosses the vertex at a steady speed, from 72 degrees on one side to 72 on the
/// other.
/// </summary>
public sealed record WaveSimulation
{
    private const double Amplitude = 20e-6;

    // The patch's standard deviation, in radii of the head.
    private const double Width = 0.3;

    // From the vertex to either end, in half turns: 72 degrees.
    private const double HalfPath = 0.4;

    /// <summary>Where the patch heads.</summary>
    [Setting("direction")]
    public WaveDirection Direction { get; init; }

    /// <summary>The sensor noise, as a share of the patch's height.</summary>
    [Setting("noise")]
    public double Noise { get; init; } = 0.002;

    /// <summary>32 and 64 are 10-10 caps; any other number is spread evenly.</summary>
    [Setting("channel_count")]
    public int ChannelCount { get; init; } = 64;

    /// <summary>Hertz.</summary>
    [Setting("sample_rate")]
    public double SampleRate { get; init; } = 250;

    /// <summary>Seconds.</summary>
    [Setting("duration")]
    public double Duration { get; init; } = 0.5;

    /// <summary>The same seed gives the same recording.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>Makes the recording, which carries its truth into any file that it is saved to.</summary>
    public Recording Run()
    {
        Validate();
        return Simulate() with { Origin = Origin.Memory.Then("simulate wave", Settings.ToJson(this)) };
    }

    private void Validate()
    {
        Require.InRange(Noise, 0, 100);
        Require.InRange(SampleRate, 1, 20_000);
        Require.InRange(Duration, 2 / SampleRate, SimulatedCap.MostSamples / SampleRate);
    }

    private Recording Simulate()
    {
        var cap = new SimulatedCap(ChannelCount);
        int samples = (int)Math.Round(Duration * SampleRate);
        var volts = Dense.Zeros(ChannelCount, samples);
        var path = new double[samples, 1, 3];
        for (int time = 0; time < samples; time++)
        {
            var centre = CentreAt(progress: 2.0 * time / (samples - 1) - 1);
            for (int axis = 0; axis < 3; axis++)
                path[time, 0, axis] = Sphere.Standard.At(centre)[axis];
            for (int channel = 0; channel < ChannelCount; channel++)
            {
                // The cosine, less 1, is minus half the squared chord.
                double cosine = Sphere.Standard.Direction(cap.Positions[channel]).Dot(centre);
                volts[channel, time] = Amplitude * Math.Exp((cosine - 1) / (Width * Width));
            }
        }

        var recording = cap.Record(volts, Noise * Amplitude, SampleRate, new HostRandom(Seed));
        return recording with { Truth = new Truth { Tracks = path } };
    }

    /// <summary>The direction of the patch's centre, as its progress runs from -1 to 1.</summary>
    private Point3 CentreAt(double progress)
    {
        int sign = Direction is WaveDirection.Forward or WaveDirection.Right ? 1 : -1;
        var (along, up) = double.SinCosPi(HalfPath * progress * sign);
        bool isOnMidline = Direction is WaveDirection.Forward or WaveDirection.Backward;
        return isOnMidline ? new Point3(0, along, up) : new Point3(along, 0, up);
    }
}
