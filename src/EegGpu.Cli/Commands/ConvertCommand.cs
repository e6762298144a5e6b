using EegGpu.Cli.Options;
using EegGpu.Signals;

namespace EegGpu.Cli.Commands;

internal sealed class ConvertCommand : CliCommand
{
    private readonly SelectionOptions selection;
    private readonly InputOptions input;

    public ConvertCommand()
        : base("convert", "Write a recording as HDF5: all of it, a span, or its trials.", OutputUse.Required)
    {
        selection = new SelectionOptions(this);
        input = new InputOptions(this);
        _ = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);
        var chosen = selection.Read(call);
        var part = RecordingCut.Apply(recording, chosen);
        InfoCommand.Describe(call.Summary, part);
        call.SaveRecording(part, chosen);
    }
}
