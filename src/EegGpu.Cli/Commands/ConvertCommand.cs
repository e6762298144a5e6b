using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Signals;

namespace EegGpu.Cli.Commands;

internal sealed class ConvertCommand : CliCommand
{
    private readonly SelectionArguments selection;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public ConvertCommand()
        : base(
            "convert",
            "Write a recording, a span or its trials as .h5, .fif, .edf, .bdf, .vhdr or .set.",
            OutputUse.Required
        )
    {
        selection = new SelectionArguments(this);
        input = new InputArguments(this);
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => selection.Read(call).Validate();

    protected override void Run(Invocation call)
    {
        using var recording = input.Open(call);

        // It runs no kernel, so it need not wake a GPU.
        using var device = devices.Open(call, "cpu");
        var result = Cutter.Cut(recording, selection.Read(call), device);
        call.Summary.Warn(result.Warnings);
        call.Summary.Describe(result.Recording);
        call.Save(result);
    }
}
