using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Recordings;

namespace EegGpu.Cli.Commands;

/// <summary>What every simulation shares: a cap, a rate, a length, and a recording with its truth at the end.</summary>
internal abstract class SimulateCommand : CliCommand
{
    protected SimulateCommand(string name, string description, int channelCount, double sampleRate, double duration)
        : base(name, description, OutputUse.Required)
    {
        ChannelCount = this.Count(
            "--channel-count",
            "32 and 64 are 10-10 caps; any other number is spread evenly.",
            channelCount
        );
        SampleRate = this.Number("--sfreq", "HZ", "The sampling rate.", sampleRate);
        Duration = this.Number("--duration", "S", "The length, after any baseline.", duration);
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
