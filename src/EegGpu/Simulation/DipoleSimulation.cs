using EegGpu.Electrodes;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Simulation;

/// <summary>An evoked response of known dipoles in a three-shell sphere, after 100 ms of baseline.</summary>
public sealed record DipoleSimulation
{
    private const double BaselineSeconds = 0.1;

    // Table 4.2 of Veeramalla (2021).
    private static readonly Point3[] FourDipoles =
    [
        new(-0.0137, -0.0543, 0.0734),
        new(0.0374, 0.0454, 0.0566),
        new(-0.0204, 0.0373, 0.0956),
        new(0.0296, 0.0211, 0.0942),
    ];

    /// <summary>How many dipoles to place at random; by default, the four of Veeramalla's scene.</summary>
    [Setting("dipoles")]
    public int? Dipoles { get; init; }

    /// <summary>How far each dipole travels, in metres. Fixed dipoles peak one after another; moving ones are active throughout.</summary>
    [Setting("travel")]
    public double Travel { get; init; }

    /// <summary>Decibels, at the strongest sample.</summary>
    [Setting("signal_to_noise")]
    public double SignalToNoise { get; init; } = 20;

    /// <summary>32 and 64 are 10-10 caps; any other number is spread evenly.</summary>
    [Setting("channel_count")]
    public int ChannelCount { get; init; } = 64;

    /// <summary>Hertz.</summary>
    [Setting("sample_rate")]
    public double SampleRate { get; init; } = 1000;

    /// <summary>Seconds after the baseline.</summary>
    [Setting("duration")]
    public double Duration { get; init; } = 0.3;

    /// <summary>The same seed gives the same recording.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>Makes the recording, which carries its truth into any file that it is saved to.</summary>
    public Recording Run() =>
        Simulate() with
        {
            Origin = Origin.Memory.Then("simulate dipoles", Settings.ToJson(this)),
        };

    private Recording Simulate()
    {
        Require.InRange(Dipoles, 0, 12);
        Require.InRange(Travel, 0, 0.08, "metres");
        Require.InRange(SignalToNoise, -40, 200);
        Require.InRange(SampleRate, 20, 20_000);
        Require.InRange(Duration, 0.05, 1e6 / SampleRate);
        var random = new HostRandom(Seed);
        var cap = new SimulatedCap(ChannelCount);
        Point3[] centres = Dipoles is { } count ? Scatter(count, random) : FourDipoles;
        int before = (int)Math.Round(BaselineSeconds * SampleRate),
            samples = before + (int)Math.Round(Duration * SampleRate);
        double[,,] moments = new double[centres.Length, 3, samples],
            tracks = new double[samples, centres.Length, 3];
        var volts = Dense.Zeros(ChannelCount, samples);
        for (int source = 0; source < centres.Length; source++)
        {
            Point3 peak = random.Direction() * (30e-9 + 20e-9 * random.NextDouble()),
                outward = centres[source] - Sphere.Standard.Centre,
                along = outward.Cross(random.Direction()).Unit;
            var gains = cap.Head.GainsAt([centres[source]]);
            for (int time = 0; time < samples; time++)
            {
                // A moving dipole follows an arc at its own depth.
                double phase = (time - before) / SampleRate / Duration,
                    angle = (Math.Max(phase, 0) - 0.5) * Travel / outward.Length;
                var place =
                    Sphere.Standard.Centre + outward * Math.Cos(angle) + along * (outward.Length * Math.Sin(angle));
                var moment = peak * Strength(phase, source, centres.Length);
                gains = Travel > 0 ? cap.Head.GainsAt([place]) : gains;
                for (int axis = 0; axis < 3; axis++)
                {
                    (moments[source, axis, time], tracks[time, source, axis]) = (moment[axis], place[axis]);
                    Dense.AddScaled(volts.ColumnSpan(time), gains.ColumnSpan(axis), moment[axis]);
                }
            }
        }

        double strongest =
            centres.Length == 0
                ? 5e-6
                : Enumerable.Range(0, samples).Max(time => SignalChecks.Spread(volts.ColumnSpan(time)));
        return cap.Record(volts, strongest / Math.Pow(10, SignalToNoise / 20), SampleRate, random) with
        {
            StartTime = -before / SampleRate,
            Truth = new Truth
            {
                Positions = centres,
                Moments = moments,
                Tracks = Travel > 0 ? tracks : null,
            },
        };
    }

    /// <summary>Places in the upper half of the brain, at least 30 mm apart.</summary>
    internal static Point3[] Scatter(int count, HostRandom random)
    {
        var places = new List<Point3>();
        while (places.Count < count)
        {
            var direction = random.Direction();
            var place =
                Sphere.Standard.Centre
                + (direction with { Z = Math.Abs(direction.Z) }) * (0.04 + 0.03 * random.NextDouble());
            if (places.All(other => other.DistanceTo(place) >= 0.03))
                places.Add(place);
        }

        return [.. places];
    }

    private double Strength(double phase, int source, int count) =>
        Travel > 0
            ? Math.Clamp(Math.Min(phase, 1 - phase) / 0.08, 0, 1)
            : Math.Exp(-0.5 * Math.Pow((phase - 0.2 - source * Math.Min(0.1, 0.6 / count)) * 15, 2));
}
