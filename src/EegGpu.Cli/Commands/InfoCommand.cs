using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Recordings;

namespace EegGpu.Cli.Commands;

internal sealed class InfoCommand : CliCommand
{
    private readonly InputArguments input;

    public InfoCommand()
        : base("info", "Show a recording's channels, positions and events.", OutputUse.None) =>
        input = new InputArguments(this);

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);
        var summary = call.Summary;
        summary.Warn(recording.Warnings);
        summary.Fact("Format", recording.Format).Value("format", recording.Format);
        summary.Describe(recording);

        bool electrodesWereNamed = input.Read(call).Electrodes is not null;
        bool IsBids(UsedFile file) =>
            file.Role == FileRole.Sidecar || (file.Role == FileRole.Electrodes && !electrodesWereNamed);
        string[] sidecars = [.. recording.UsedFiles.Where(IsBids).Select(file => Path.GetFileName(file.Path))];
        if (sidecars.Length > 0)
            summary.Fact("BIDS", Wording.List(sidecars));
        if (recording.Noise is not null)
            summary.Fact("Noise", "a covariance is stored");
        if (recording.ProjectorCount > 0)
            summary.Fact("Projectors", $"{recording.ProjectorCount} applied");

        var bipolar = recording.BipolarChannels.ToHashSet();
        var rows = recording.Channels.Select(channel => Row(channel, bipolar.Contains(channel.Label)));
        summary.Table(["Channel", "Type", "Position x, y, z (mm)", "From"], rows);
        summary.Value(
            "channels",
            recording.Channels.Select(channel => ToJson(channel, bipolar.Contains(channel.Label)))
        );
    }

    private static string[] Row(Channel channel, bool isBipolar)
    {
        string type = channel.Type + (isBipolar ? ", bipolar" : "") + (channel.IsBad ? ", bad" : "");
        string position = channel.Position is { } place ? Summary.Millimetres(place) : "none";
        return [channel.Label, type, position, channel.PositionSource ?? ""];
    }

    private static JsonObject ToJson(Channel channel, bool isBipolar) =>
        Json.Object(
            ("label", channel.Label),
            ("type", channel.Type),
            ("bad", channel.IsBad),
            ("bipolar", isBipolar),
            ("position", channel.Position),
            ("position_source", channel.PositionSource)
        );
}
