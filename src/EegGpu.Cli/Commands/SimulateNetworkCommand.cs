using EegGpu.Cli.Options;
using EegGpu.Simulation;

namespace EegGpu.Cli.Commands;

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
