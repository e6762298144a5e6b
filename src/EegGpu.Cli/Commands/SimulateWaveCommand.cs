using EegGpu.Cli.Options;
using EegGpu.Simulation;

namespace EegGpu.Cli.Commands;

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
