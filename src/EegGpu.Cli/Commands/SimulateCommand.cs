using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Recordings;
using EegGpu.Simulation;

namespace EegGpu.Cli.Commands;

/// <summary>What every simulation shares: a cap, a rate, a length, and a recording with its truth at the end.</summary>
internal abstract class SimulateCommand : CliCommand
{
    protected SimulateCommand(string name, string description, int channels, double rate, double seconds)
        : base(name, description, OutputUse.Required)
    {
        ChannelCount = this.Count(
            "--channel-count",
            "32 and 64 are 10-10 caps; any other number is spread evenly.",
            channels
        );
        SampleRate = this.Number("--sfreq", "HZ", "The sampling rate.", rate);
        Duration = this.Number("--duration", "S", "The length, after any baseline.", seconds);
        Devices = new DeviceArguments(this);
    }

    protected Option<int?> ChannelCount { get; }

    protected Option<double?> SampleRate { get; }

    protected Option<double?> Duration { get; }

    protected DeviceArguments Devices { get; }

    protected static void Save(Invocation call, Recording recording)
    {
        call.Summary.Describe(recording);
        if (recording.Truth is { Positions: [_, ..] positions })
        {
            var rows = positions.Select((place, index) => new[] { $"{index + 1}", Summary.Millimetres(place) });
            call.Summary.Table(["Source", "Position x, y, z (mm)"], rows).Value("positions", positions);
        }

        call.Save(recording);
    }
}

internal sealed class SimulateDipolesCommand : SimulateCommand
{
    private static readonly DipoleSimulation Defaults = new();

    private readonly Option<int?> dipoles;
    private readonly Option<double?> travel;
    private readonly Option<double?> signalToNoise;

    public SimulateDipolesCommand()
        : base(
            "dipoles",
            "An evoked response of fixed or moving dipoles.",
            Defaults.ChannelCount,
            Defaults.SampleRate,
            Defaults.Duration
        )
    {
        dipoles = this.Count("--dipoles", "Place this many at random. [default: the four of Veeramalla's scene]");
        travel = this.Number("--travel", "M", "How far each dipole moves, such as 0.04.", Defaults.Travel);
        signalToNoise = this.Number(
            "--snr",
            "DB",
            "The signal-to-noise ratio at the strongest sample.",
            Defaults.SignalToNoise
        );
    }

    protected override void Run(Invocation call)
    {
        var simulation = new DipoleSimulation
        {
            Dipoles = call.Get(dipoles),
            Travel = call.Get(travel) ?? Defaults.Travel,
            SignalToNoise = call.Get(signalToNoise) ?? Defaults.SignalToNoise,
            ChannelCount = call.Get(ChannelCount) ?? Defaults.ChannelCount,
            SampleRate = call.Get(SampleRate) ?? Defaults.SampleRate,
            Duration = call.Get(Duration) ?? Defaults.Duration,
            Seed = Devices.Seed(call),
        };
        using var recording = simulation.Run();
        Save(call, recording);
    }
}

internal sealed class SimulateNetworkCommand : SimulateCommand
{
    private static readonly NetworkSimulation Defaults = new();

    private readonly Option<double?> mixing;
    private readonly Option<double?> switchOn;
    private readonly Option<bool> scalp;

    public SimulateNetworkCommand()
        : base(
            "network",
            "Five signals with known directed links.",
            Defaults.ChannelCount,
            Defaults.SampleRate,
            Defaults.Duration
        )
    {
        mixing = this.Number(
            "--mixing",
            "SHARE",
            "Mix up to this share of each node into the others, at the same instant.",
            Defaults.Mixing
        );
        switchOn = this.Number("--switch-on", "S", "The link from N1 to N2 begins at this time.");
        scalp = this.Flag("--scalp", "Record the nodes as dipoles, through a cap of --channel-count electrodes.");
    }

    protected override void Run(Invocation call)
    {
        var simulation = new NetworkSimulation
        {
            Mixing = call.Get(mixing) ?? Defaults.Mixing,
            SwitchOn = call.Get(switchOn),
            Scalp = call.Get(scalp),
            ChannelCount = call.Get(ChannelCount) ?? Defaults.ChannelCount,
            SampleRate = call.Get(SampleRate) ?? Defaults.SampleRate,
            Duration = call.Get(Duration) ?? Defaults.Duration,
            Seed = Devices.Seed(call),
        };
        using var recording = simulation.Run();
        Save(call, recording);
    }
}

internal sealed class SimulateWaveCommand : SimulateCommand
{
    private static readonly WaveSimulation Defaults = new();

    private readonly Option<WaveDirection?> direction;
    private readonly Option<double?> noise;

    public SimulateWaveCommand()
        : base(
            "wave",
            "A patch that travels across the scalp.",
            Defaults.ChannelCount,
            Defaults.SampleRate,
            Defaults.Duration
        )
    {
        direction = this.Choice<WaveDirection>("--direction", "Where it heads. [default: forward]");
        noise = this.Number("--noise", "SHARE", "Sensor noise, as a share of the patch's height.", Defaults.Noise);
    }

    protected override void Run(Invocation call)
    {
        var simulation = new WaveSimulation
        {
            Direction = call.Get(direction) ?? Defaults.Direction,
            Noise = call.Get(noise) ?? Defaults.Noise,
            ChannelCount = call.Get(ChannelCount) ?? Defaults.ChannelCount,
            SampleRate = call.Get(SampleRate) ?? Defaults.SampleRate,
            Duration = call.Get(Duration) ?? Defaults.Duration,
            Seed = Devices.Seed(call),
        };
        using var recording = simulation.Run();
        Save(call, recording);
    }
}
