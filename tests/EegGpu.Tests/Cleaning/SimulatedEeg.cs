using EegGpu.Simulation;

namespace EegGpu.Tests.Cleaning;

/// <summary>Two minutes of clean EEG, and the artefacts that tests add to it. Each artefact is in volts.</summary>
internal static class SimulatedEeg
{
    public const int Samples = 30_000;
    public const int Rate = 250;
    public const int Channels = 32;

    public static SimulatedCap Cap { get; } = new(Channels);

    /// <summary>Dipoles whose rhythms wax and wane, over a little sensor noise, against an absent reference.</summary>
    public static Recording Brain(int seed, int sources = 12)
    {
        var random = new HostRandom(seed);
        Point3[] places = DipoleSimulation.Scatter(sources, random);
        var volts = Matrix.Build.Dense(Channels, Samples, (_, _) => 3e-7 * random.Normal());
        foreach (var place in places)
            AddRhythm(volts, place, random);

        double[] rounded = [.. volts.Transpose().Enumerate().Select(value => (double)(float)value)];
        var samples = new MemorySamples(rounded, Channels, Samples, needsDouble: false);
        return new Recording(samples, Cap.Channels, Rate, Samples) { Truth = new Truth { Positions = places } };
    }

    public static Recording WithBlinks(Recording recording) =>
        recording.Change((channel, time, value) => value + Blink(channel, time));

    /// <summary>At 50 Hz, with a phase that differs between channels, and its second harmonic.</summary>
    public static double Hum50(int channel, int time)
    {
        double fundamental = double.SinPi(100.0 * time / Rate + channel / 9.0);
        double harmonic = 0.3 * double.SinPi(200.0 * time / Rate);
        return 2e-5 * Math.Cos(channel) * (fundamental + harmonic);
    }

    public static double Hum60(int channel, int time) => 1e-5 * Math.Cos(channel) * double.SinPi(120.0 * time / Rate);

    /// <summary>Differenced white noise around the left temple, for two seconds in every eight.</summary>
    public static double Muscle(int channel, int time, double[] white)
    {
        double distance = Cap.Positions[channel].DistanceTo(Cap.Positions[13]);
        double activity = time / 500 % 4 == 0 ? white[time + 1] - white[time] : 0;
        return 3e-5 * Bell(distance, width: 0.05) * activity;
    }

    /// <summary>71 spikes a minute, of opposite signs on the left and the right.</summary>
    public static double Heartbeat(int channel, int time) =>
        4e-4 * Cap.Positions[channel].X * Bell(time % 211 - 100, width: 3);

    /// <summary>One electrode jumps every 15 seconds, and settles again.</summary>
    public static double ElectrodePop(int channel, int time) =>
        channel == 24 ? 3e-4 * Math.Exp(-(time % 3777) / 40.0) : 0;

    /// <summary>[channel]: the map of a dipole that points outward, with a peak of 1.</summary>
    public static double[] MapOf(Point3 place)
    {
        var outward = (place - new Point3(0, 0, 0.04)).Unit;
        var gains = Cap.Head.GainsAt([place]);
        double Gain(int channel) => outward.Dot(new Point3(gains[channel, 0], gains[channel, 1], gains[channel, 2]));
        double[] map = [.. Enumerable.Range(0, Channels).Select(Gain)];
        double peak = map.Max();
        return [.. map.Select(gain => gain / peak)];
    }

    /// <summary>[time]: spikes of height 1 about a second apart, each of that many samples' width.</summary>
    public static double[] Spikes(int seed, double width)
    {
        var random = new HostRandom(seed);
        var course = new double[Samples];
        for (double onset = Rate; onset < Samples - Rate; onset += Rate * (1 + 0.05 * random.Normal()))
        {
            for (int time = (int)onset - Rate / 2; time < onset + Rate / 2; time++)
                course[time] += Bell(time - onset, width) - 0.3 * Bell(time - onset - 35, width: 21);
        }

        return course;
    }

    /// <summary>How much of a time course some samples hold, by least squares.</summary>
    public static double AmountOf(double[] course, IEnumerable<double> samples)
    {
        double mean = course.Average();
        return course.Zip(samples, (own, sample) => (own - mean) * sample).Sum()
            / course.Sum(own => (own - mean) * (own - mean));
    }

    public static double Blink(int channel, int time)
    {
        double fromEyes = Cap.Positions[channel].DistanceTo(new Point3(0, 0.1, 0.02));
        return 3e-4 * Math.Exp(-fromEyes / 0.04) * Bell(time % 1013 - 500, width: 20);
    }

    private static double Bell(double offset, double width) => Math.Exp(-Math.Pow(offset / width, 2));

    /// <summary>A resonance with poles of radius 0.95, driven by noise whose size swells slowly.</summary>
    private static void AddRhythm(Matrix volts, Point3 place, HostRandom random)
    {
        Point3[] moment = [random.Direction() * 2e-8];
        var pattern = Cap.Head.GainsAt([place]).Times(Matrix.Build.Dense(3, 1, moment.ToRows().Flatten()));
        double hertz = 5 + 15 * random.NextDouble();
        double pull = 1.9 * double.CosPi(2 * hertz / Rate);
        double pace = 0.005 + 0.01 * random.NextDouble();

        double now = 0;
        double before = 0;
        for (int time = 0; time < Samples; time++)
        {
            double drive = 0.15 * Math.Exp(Math.Sin(pace * time)) * random.Normal();
            double next = pull * now - 0.9025 * before + drive;
            before = now;
            now = next;
            Dense.AddScaled(volts.ColumnSpan(time), pattern.ColumnSpan(0), now);
        }
    }
}
