using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Diagnostics;

namespace EegGpu.Cli.Commands;

internal sealed class DevicesCommand : CliCommand
{
    private readonly Option<bool> check;
    private readonly DeviceArguments devices;

    public DevicesCommand()
        : base("devices", "List the devices, or check their kernels against the CPU.", OutputUse.None)
    {
        check = this.Flag(
            "--check",
            "Compare every kernel with the CPU: on --device, else on each GPU, else on the simulator."
        );
        devices = new DeviceArguments(this);
    }

    protected override void Run(Invocation call)
    {
        var all = Device.List();
        string chosen = ChosenName(call);
        call.Summary.Table(
                ["Device", "Memory", "Description"],
                all.Select(info => new[] { info.Name, Wording.Bytes(info.MemoryBytes), info.Description })
            )
            .Line($"{devices.Name(call)} takes {chosen}.")
            .Value("devices", all.Select(ToJson))
            .Value("chosen", chosen);
        if (!call.Get(check))
            return;

        // Only a GPU's name has a number.
        var gpus = all.Select(info => info.Name).Where(name => name.Contains(':'));
        var names = devices.Name(call) == "auto" ? gpus.DefaultIfEmpty("simulator") : [chosen];
        call.Summary.Value("checks", names.Select(name => CheckDevice(call, name)).ToArray());
    }

    private static string[] Row(KernelComparison kernel) =>
        [
            kernel.Kernel,
            $"{kernel.Launches}",
            $"{kernel.WrongIntegers}",
            $"{kernel.FloatError:0.0e0}",
            kernel.Passed ? "ok" : "FAILED",
        ];

    private static JsonObject ToJson(DeviceInfo info) =>
        Json.Object(("name", info.Name), ("description", info.Description), ("memory_bytes", info.MemoryBytes));

    private static JsonObject ToJson(KernelComparison kernel) =>
        Json.Object(
            ("kernel", kernel.Kernel),
            ("launches", kernel.Launches),
            ("wrong_integers", kernel.WrongIntegers),
            ("float_error", kernel.FloatError),
            ("passed", kernel.Passed)
        );

    private string ChosenName(Invocation call)
    {
        using var device = devices.Open(call);
        return device.Info.Name;
    }

    private JsonObject CheckDevice(Invocation call, string name)
    {
        using var device = devices.Open(call, name);
        var kernels = call.WithProgress(progress => DeviceCheck.Run(device, progress, call.Cancellation));
        int failed = kernels.Count(kernel => !kernel.Passed);
        string tolerance = $"integers exactly, floats within {KernelComparison.Tolerance:0e0}";
        call.Summary.Table(
                [$"Kernel on {name}", "Launches", "Wrong integers", "Float error", "Verdict"],
                kernels.Select(Row)
            )
            .Line($"{kernels.Count - failed} of {kernels.Count} kernels on {name} agree with the CPU: {tolerance}.");
        if (failed > 0)
        {
            call.Summary.Failure =
                $"{Wording.Count(failed, "kernel")} on {name} disagree with the CPU. "
                + "Use --device cpu, and report this output.";
        }

        return Json.Object(("device", name), ("kernels", kernels.Select(ToJson)));
    }
}
