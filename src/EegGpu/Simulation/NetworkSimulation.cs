using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Simulation;

/// <summary>
/// Baccalá and Sameshima's five-node network (2001), as Shaikh et al. (2015, 2.5) give it: N1 drives N2, N3 and N4,
/// and N4 and N5 drive each other.
/// </summary>
public sealed record NetworkSimulation
{
    private const int Nodes = 5;
    private const int LongestLag = 3;

    // The samples that are run and dropped, so that the network forgets its start.
    private const int Settling = 500;

    // The node whose input can be switched on: N2.
    private const int SwitchedNode = 1;

    // A node's value of 1 is 1 µV as a channel, and 10 nA m as a dipole.
    private const double VoltsPerUnit = 1e-6;
    private const double MomentPerUnit = 1e-8;

    // The sensor noise on the scalp, as a share of the signal's root mean square.
    private const double ScalpNoise = 0.02;

    private static readonly double RootTwo = Math.Sqrt(2);

    // The standard deviation of each node's own noise.
    private static readonly double[] Innovations = [10, 5, 1, 1.5, 2];

    private static readonly Term[] Terms =
    [
        new(Source: 0, Target: 0, Lag: 1, Weight: 0.95 * RootTwo),
        new(Source: 0, Target: 0, Lag: 2, Weight: -0.9025),
        new(Source: 0, Target: 1, Lag: 2, Weight: 0.5),
        new(Source: 0, Target: 2, Lag: 3, Weight: -0.4),
        new(Source: 0, Target: 3, Lag: 2, Weight: -0.5),
        new(Source: 3, Target: 3, Lag: 1, Weight: 0.25 * RootTwo),
        new(Source: 4, Target: 3, Lag: 1, Weight: 0.25 * RootTwo),
        new(Source: 3, Target: 4, Lag: 1, Weight: -0.25 * RootTwo),
        new(Source: 4, Target: 4, Lag: 1, Weight: 0.25 * RootTwo),
    ];

    // Where the nodes lie as dipoles.
    private static readonly Point3[] Places =
    [
        new(-0.012, -0.055, 0.07),
        new(-0.05, 0, 0.075),
        new(0.05, -0.015, 0.075),
        new(0.025, 0.045, 0.08),
        new(-0.025, 0.05, 0.07),
    ];

    /// <summary>
    /// Each signal also holds up to this share of every other node, at the same instant, as volume conduction would
    /// give.
    /// </summary>
    [Setting("mixing")]
    public double Mixing { get; init; }

    /// <summary>The link from N1 to N2 is absent before this time.</summary>
    [Setting("switch_on")]
    public double? SwitchOn { get; init; }

    /// <summary>
    /// Records the nodes as dipoles, with equal innovations, through a cap, after a second of baseline.
    /// </summary>
    [Setting("scalp")]
    public bool Scalp { get; init; }

    /// <summary>32 and 64 are 10-10 caps; any other number is spread evenly.</summary>
    [Setting("channel_count")]
    public int ChannelCount { get; init; } = 64;

    /// <summary>Hertz.</summary>
    [Setting("sample_rate")]
    public double SampleRate { get; init; } = 100;

    /// <summary>Seconds, after any baseline.</summary>
    [Setting("duration")]
    public double Duration { get; init; } = 20;

    /// <summary>The same seed gives the same recording.</summary>
    [Setting("seed")]
    public long Seed { get; init; } = 1;

    /// <summary>Makes the recording, which carries its truth into any file that it is saved to.</summary>
    public Recording Run()
    {
        Validate();
        var random = new HostRandom(Seed);
        var nodes = RunNetwork(random);
        var recording = Scalp ? ThroughCap(nodes, random) : AsChannels(nodes, random);
        return recording with { Origin = Origin.Memory.Then("simulate network", Settings.ToJson(this)) };
    }

    /// <summary>[source, target]: 1 where one node drives another.</summary>
    private static double[,] Links()
    {
        var links = new double[Nodes, Nodes];
        foreach (var term in Terms.Where(term => term.Source != term.Target))
            links[term.Source, term.Target] = 1;
        return links;
    }

    /// <summary>
    /// [channel, 1]: the volts that a node gives for a value of 1, as a dipole of random orientation.
    /// </summary>
    private static Matrix Pattern(SimulatedCap cap, Point3 place, HostRandom random)
    {
        var moment = random.Direction() * MomentPerUnit;
        double[] components = [moment.X, moment.Y, moment.Z];
        return cap.Head.GainsAt([place]).Times(Matrix.Build.Dense(3, 1, components));
    }

    private void Validate()
    {
        Require.InRange(Mixing, 0, 10);
        Require.InRange(SampleRate, 20, 20_000);
        Require.InRange(Duration, 10 / SampleRate, SimulatedCap.MostSamples / SampleRate);
    }

    /// <summary>The nodes' values, as [node, time].</summary>
    private Matrix RunNetwork(HostRandom random)
    {
        int samples = (int)Math.Round(Duration * SampleRate);
        var nodes = Dense.Zeros(Nodes, Settling + samples);

        // After a quiet baseline the network starts from rest: a jump to full swing would look like links.
        int start = Scalp ? Settling : LongestLag;
        for (int time = start; time < nodes.ColumnCount; time++)
        {
            for (int node = 0; node < Nodes; node++)
                nodes[node, time] = random.Normal() * (Scalp ? 1 : Innovations[node]);

            bool isBeforeSwitch = (time - Settling) / SampleRate < SwitchOn;
            foreach (var (source, target, lag, weight) in Terms)
            {
                if (target == SwitchedNode && isBeforeSwitch)
                    continue;
                nodes[target, time] += weight * nodes[source, time - lag];
            }
        }

        return nodes.ColumnRange(Settling, samples);
    }

    private Recording AsChannels(Matrix nodes, HostRandom random)
    {
        var mixing = Matrix.Build.Dense(Nodes, Nodes, (channel, node) => VoltsPerUnit * Share(channel, node));
        Channel[] channels = [.. Enumerable.Range(1, Nodes).Select(number => new Channel($"N{number}"))];
        return new Recording(mixing.Times(nodes).ToArray(), channels, SampleRate)
        {
            Format = "simulation",
            Truth = new Truth { Links = Links() },
        };

        double Share(int channel, int node) => channel == node ? 1 : Mixing * random.NextDouble();
    }

    private Recording ThroughCap(Matrix nodes, HostRandom random)
    {
        var cap = new SimulatedCap(ChannelCount);
        var patterns = Dense.JoinColumns(ChannelCount, Places.Select(place => Pattern(cap, place, random)));
        var baseline = Dense.Zeros(ChannelCount, (int)SampleRate);
        var volts = Dense.JoinColumns(ChannelCount, [baseline, patterns.Times(nodes)]);
        double noise = ScalpNoise * Math.Sqrt(volts.Energy() / ChannelCount / nodes.ColumnCount);
        return cap.Record(volts, noise, SampleRate, random) with
        {
            StartTime = -baseline.ColumnCount / SampleRate,
            Truth = new Truth { Positions = Places, Links = Links() },
        };
    }

    /// <summary>One coefficient of the autoregression, with the nodes counted from 0.</summary>
    private readonly record struct Term(int Source, int Target, int Lag, double Weight);
}
