using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Simulation;

/// <summary>Baccalá and Sameshima's five-node network, as Shaikh et al. (2015, 2.5) give it: N1 drives N2, N3 and N4, and N4 and N5 drive each other.</summary>
public sealed record NetworkSimulation
{
    private const int Nodes = 5,
        Settling = 500;

    private static readonly double Root = Math.Sqrt(2);
    private static readonly double[] Innovations = [10, 5, 1, 1.5, 2];

    private static readonly (int Source, int Target, int Lag, double Weight)[] Terms =
    [
        (0, 0, 1, 0.95 * Root),
        (0, 0, 2, -0.9025),
        (0, 1, 2, 0.5),
        (0, 2, 3, -0.4),
        (0, 3, 2, -0.5),
        (3, 3, 1, 0.25 * Root),
        (4, 3, 1, 0.25 * Root),
        (3, 4, 1, -0.25 * Root),
        (4, 4, 1, 0.25 * Root),
    ];

    private static readonly Point3[] Places =
    [
        new(-0.012, -0.055, 0.07),
        new(-0.05, 0, 0.075),
        new(0.05, -0.015, 0.075),
        new(0.025, 0.045, 0.08),
        new(-0.025, 0.05, 0.07),
    ];

    /// <summary>Each signal also holds up to this share of every other node, at the same instant, as volume conduction would give.</summary>
    [Setting("mixing")]
    public double Mixing { get; init; }

    /// <summary>The link from N1 to N2 is absent before this time.</summary>
    [Setting("switch_on")]
    public double? SwitchOn { get; init; }

    /// <summary>Records the nodes as dipoles, with equal innovations, through a cap, after a second of baseline.</summary>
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
    public Recording Run() =>
        Simulate() with
        {
            Origin = Origin.Memory.Then("simulate network", Settings.ToJson(this)),
        };

    private Recording Simulate()
    {
        Require.InRange(Mixing, 0, 10);
        Require.InRange(SampleRate, 20, 20_000);
        Require.InRange(Duration, 10 / SampleRate, 1e6 / SampleRate);
        var (random, samples) = (new HostRandom(Seed), (int)Math.Round(Duration * SampleRate));
        var nodes = Dense.Zeros(Nodes, Settling + samples);

        // After a quiet baseline the network starts from rest: a jump to full swing would look like links.
        for (int time = Scalp ? Settling : 3; time < nodes.ColumnCount; time++)
        {
            for (int node = 0; node < Nodes; node++)
                nodes[node, time] = random.Normal() * (Scalp ? 1 : Innovations[node]);
            foreach (var (source, target, lag, weight) in Terms)
                nodes[target, time] +=
                    target == 1 && (time - Settling) / SampleRate < SwitchOn ? 0 : weight * nodes[source, time - lag];
        }

        nodes = nodes.ColumnRange(Settling, samples);
        var links = new double[Nodes, Nodes];
        foreach (var term in Terms.Where(term => term.Source != term.Target))
            links[term.Source, term.Target] = 1;
        if (!Scalp)
        {
            var mixed = Matrix
                .Build.Dense(Nodes, Nodes, (i, j) => 1e-6 * (i == j ? 1 : Mixing * random.NextDouble()))
                .Times(nodes);
            return new Recording(
                mixed.ToArray(),
                [.. Enumerable.Range(1, Nodes).Select(number => new Channel($"N{number}"))],
                SampleRate
            )
            {
                Format = "simulation",
                Truth = new Truth { Links = links },
            };
        }

        var cap = new SimulatedCap(ChannelCount);
        var patterns = Dense.JoinColumns(
            ChannelCount,
            Places.Select(place =>
                cap.Head.GainsAt([place])
                    .Times(Matrix.Build.Dense(3, 1, new[] { random.Direction() * 1e-8 }.ToRows().Flatten()))
            )
        );
        var volts = Dense.JoinColumns(
            ChannelCount,
            [Dense.Zeros(ChannelCount, (int)SampleRate), patterns.Times(nodes)]
        );
        return cap.Record(volts, 0.02 * Math.Sqrt(volts.Energy() / ChannelCount / samples), SampleRate, random) with
        {
            StartTime = -(int)SampleRate / SampleRate,
            Truth = new Truth { Positions = Places, Links = links },
        };
    }
}
