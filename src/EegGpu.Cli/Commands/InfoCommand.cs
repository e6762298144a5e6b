using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Electrodes;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cli.Commands;

internal sealed class InfoCommand : CliCommand
{
    private readonly InputOptions input;

    public InfoCommand()
        : base("info", "Show a recording's channels, positions and events.", OutputUse.None) =>
        input = new InputOptions(this);

    /// <summary>The lines that any command that writes a recording ends with, too.</summary>
    public static void Describe(Summary summary, Recording recording)
    {
        string types = string.Join(
            ", ",
            recording.Channels.CountBy(channel => channel.Type).Select(pair => $"{pair.Value} {pair.Key}")
        );
        string epochs = recording.IsEpoched ? $"{Wording.Count(recording.EpochCount, "epoch")} of " : "";
        string gaps =
            recording.Resumptions.Count > 0 ? $", with {Wording.Count(recording.Resumptions.Count, "gap")}" : "";
        string average = recording.AveragedTrials > 1 ? $", the average of {recording.AveragedTrials} trials" : "";
        var events = EventChoice.Tally(recording).ToArray();
        summary.Warnings.AddRange(recording.Warnings);
        summary
            .Fact(
                "Channels",
                $"{types}; {recording.Channels.Count(channel => channel.Position is not null)} with a position"
            )
            .Fact(
                "Samples",
                $"{epochs}{recording.SampleCount:N0} at {recording.SampleRate:0.###} Hz: {recording.SampleCount / recording.SampleRate:0.###} s from {recording.StartTime:0.###} s{gaps}{average}"
            )
            .Fact("Events", Wording.List(events.Select(pair => $"'{pair.Key}' ({pair.Value})"), 20))
            .Values(
                new
                {
                    sfreq = recording.SampleRate,
                    samples = recording.SampleCount,
                    epochs = recording.EpochCount,
                    tmin = recording.StartTime,
                    gaps = recording.Resumptions.Count,
                    events = events.Select(pair => new { label = pair.Key, count = pair.Value }),
                }
            );
    }

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);
        call.Summary.Fact("Format", recording.Format).Values(new { format = recording.Format });
        Describe(call.Summary, recording);
        if (recording.Sidecars.Count > 0)
            call.Summary.Fact("BIDS", Wording.List(recording.Sidecars.Select(file => Path.GetFileName(file))));
        if (recording.Noise is not null)
            call.Summary.Fact("Noise", "a covariance is stored");
        if (recording.Projectors.Count > 0)
            call.Summary.Fact("Projectors", $"{recording.Projectors.Count} applied");
        var names = new ElectrodeNames(recording.Labels);
        call.Summary.Table(
                ["Channel", "Type", "Position x, y, z (mm)", "From"],
                recording.Channels.Select(channel =>
                    new[]
                    {
                        channel.Label,
                        channel.Type
                            + (names.IsBipolar(channel.Label) ? ", bipolar" : "")
                            + (channel.IsBad ? ", bad" : ""),
                        channel.Position is { } place ? Summary.Millimetres(place) : "none",
                        channel.PositionSource ?? "",
                    }
                )
            )
            .Values(
                new
                {
                    channels = recording.Channels.Select(channel => new
                    {
                        channel.Label,
                        channel.Type,
                        bad = channel.IsBad,
                        bipolar = names.IsBipolar(channel.Label),
                        channel.Position,
                        channel.PositionSource,
                    }),
                }
            );
    }
}
