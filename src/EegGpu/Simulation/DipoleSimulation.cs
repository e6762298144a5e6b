using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Simulation;

/// <summary>An evoked response of known dipoles in a three-shell sphere, after 100 ms of baseline.</summary>
public sealed record DipoleSimulation
{
    private const double BaselineSeconds = 0.1;

    // Peak moments are drawn evenly from 30 to 50 nA m, as evoked sources have.
    private const double WeakestPeak = 30e-9;
    private const double PeakRange = 20e-9;

    // Random dipoles lie 40 to 70 mm from the centre of the head, and at least 30 mm from each other.
    private const double LeastEccentricity = 0.04;
    private const double EccentricityRange = 0.03;
    private const double LeastSeparation = 0.03;

    // As shares of the duration: when the first fixed dipole peaks, the usual delay of each next one, and the span
    // that many have to share. Each is a Gaussian, and the duration is 15 of its standard deviations.
    private const double FirstPeak = 0.2;
    private const double PeakDelay = 0.1;
    private const double PeakSpan = 0.6;
    private const double DeviationsInDuration = 15;

    // The share of the duration over which a moving dipole fades in, and out.
    private const double Fade = 0.08;

    // With no dipole, the noise is set against a signal of this many volts.
    private const double NominalSignal = 5e-6;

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

    /// <summary>
    /// How far each dipole travels, in metres. Fixed dipoles peak one after another; moving ones are active throughout.
    /// </summary>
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

    private int BaselineSamples => (int)Math.Round(BaselineSeconds * SampleRate);

    private bool IsMoving => Travel > 0;

    /// <summary>Makes the recording, which carries its truth into any file that it is saved to.</summary>
    public Recording Run()
    {
        Validate();
        return Simulate() with { Origin = Origin.Memory.Then("simulate dipoles", Settings.ToJson(this)) };
    }

    /// <summary>Places in the upper half of the brain, at least 30 mm apart.</summary>
    internal static Point3[] Scatter(int count, HostRandom random)
    {
        var places = new List<Point3>();
        while (places.Count < count)
        {
            var direction = random.Direction();
            var upward = direction with { Z = Math.Abs(direction.Z) };
            double eccentricity = LeastEccentricity + EccentricityRange * random.NextDouble();
            var place = Sphere.Standard.Centre + upward * eccentricity;
            if (places.All(other => other.DistanceTo(place) >= LeastSeparation))
                places.Add(place);
        }

        return [.. places];
    }

    private static double StrongestSpread(Matrix volts) =>
        Enumerable.Range(0, volts.ColumnCount).Max(time => SignalChecks.Spread(volts.ColumnSpan(time)));

    private void Validate()
    {
        Require.InRange(Dipoles, 0, 12);
        Require.InRange(Travel, 0, 0.08, "metres");
        Require.InRange(SignalToNoise, -40, 200);
        Require.InRange(SampleRate, 20, 20_000);
        Require.InRange(Duration, 0.05, SimulatedCap.MostSamples / SampleRate);
    }

    private Recording Simulate()
    {
        var random = new HostRandom(Seed);
        var cap = new SimulatedCap(ChannelCount);
        Point3[] centres = Dipoles is { } count ? Scatter(count, random) : FourDipoles;
        int samples = BaselineSamples + (int)Math.Round(Duration * SampleRate);
        var scene = new Scene(
            Volts: Dense.Zeros(ChannelCount, samples),
            Moments: new double[centres.Length, 3, samples],
            Tracks: new double[samples, centres.Length, 3]
        );
        for (int source = 0; source < centres.Length; source++)
            AddDipole(scene, cap.Head, centres, source, random);

        double signal = centres.Length == 0 ? NominalSignal : StrongestSpread(scene.Volts);
        double noise = signal / Math.Pow(10, SignalToNoise / 20);
        return cap.Record(scene.Volts, noise, SampleRate, random) with
        {
            StartTime = -BaselineSamples / SampleRate,
            Truth = new Truth
            {
                Positions = centres,
                Moments = scene.Moments,
                Tracks = IsMoving ? scene.Tracks : null,
            },
        };
    }

    private void AddDipole(Scene scene, ForwardModel head, Point3[] centres, int source, HostRandom random)
    {
        var orientation = random.Direction();
        var peak = orientation * (WeakestPeak + PeakRange * random.NextDouble());
        var outward = centres[source] - Sphere.Standard.Centre;
        var heading = outward.Cross(random.Direction()).Unit;
        var fixedGains = head.GainsAt([centres[source]]);
        for (int time = 0; time < scene.Volts.ColumnCount; time++)
        {
            // The phase runs from 0 to 1 after the baseline.
            double phase = (time - BaselineSamples) / SampleRate / Duration;
            var place = OnArc(outward, heading, phase);
            var moment = peak * Strength(phase, source, centres.Length);
            var gains = IsMoving ? head.GainsAt([place]) : fixedGains;
            for (int axis = 0; axis < 3; axis++)
            {
                scene.Moments[source, axis, time] = moment[axis];
                scene.Tracks[time, source, axis] = place[axis];
                Dense.AddScaled(scene.Volts.ColumnSpan(time), gains.ColumnSpan(axis), moment[axis]);
            }
        }
    }

    /// <summary>A moving dipole follows an arc at its own depth, and passes its given place half way.</summary>
    private Point3 OnArc(Point3 outward, Point3 heading, double phase)
    {
        double angle = (Math.Max(phase, 0) - 0.5) * Travel / outward.Length;
        return Sphere.Standard.Centre + outward * Math.Cos(angle) + heading * (outward.Length * Math.Sin(angle));
    }

    /// <summary>As a share of the dipole's peak.</summary>
    private double Strength(double phase, int source, int count)
    {
        if (IsMoving)
            return Math.Clamp(Math.Min(phase, 1 - phase) / Fade, 0, 1);

        double delay = source * Math.Min(PeakDelay, PeakSpan / count);
        double deviations = (phase - FirstPeak - delay) * DeviationsInDuration;
        return Math.Exp(-0.5 * Math.Pow(deviations, 2));
    }

    /// <summary>What the dipoles are added to.</summary>
    /// <param name="Volts">[channel, time].</param>
    /// <param name="Moments">[source, axis, time].</param>
    /// <param name="Tracks">[time, source, axis].</param>
    private sealed record Scene(Matrix Volts, double[,,] Moments, double[,,] Tracks);
}
