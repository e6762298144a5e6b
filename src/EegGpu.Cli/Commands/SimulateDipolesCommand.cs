using EegGpu.Cli.Options;
using EegGpu.Simulation;

namespace EegGpu.Cli.Commands;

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
