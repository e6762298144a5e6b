using EegGpu.Cli.Options;
using EegGpu.Compute;
using EegGpu.Diagnostics;

namespace EegGpu.Cli.Commands;

internal sealed class DevicesCommand : CliCommand
{
    private readonly Option<bool> check;
    private readonly DeviceOptions devices;

    public DevicesCommand()
        : base("devices", "List the devices, or check their kernels against the CPU.", OutputUse.None)
    {
        check = this.Flag(
            "--check",
            "Compare every kernel with the CPU: on --device, else on each GPU, else on the simulator."
        );
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        var all = Device.List();
        string chosen;
        using (var best = devices.Open(call))
            chosen = best.Info.Name;
        call.Summary.Table(
                ["Device", "Memory", "Description"],
                all.Select(info => new[] { info.Name, Wording.Bytes(info.MemoryBytes), info.Description })
            )
            .Line($"{devices.Name(call) ?? "auto"} takes {chosen}.")
            .Values(new { devices = all, chosen });
        if (!call.Get(check))
            return;

        string[] gpus = [.. all.Select(info => info.Name).Where(name => name.Contains(':'))];
        var checks = (
            devices.Name(call) is not (null or "auto") ? [chosen]
            : gpus.Length > 0 ? gpus
            : ["simulator"]
        )
            .Select(name =>
            {
                using var device = devices.Open(call, name);
                return new
                {
                    device = name,
                    kernels = call.WithProgress(progress => DeviceCheck.Run(device, progress, call.Cancellation)),
                };
            })
            .ToArray();
        call.Summary.Values(new { checks });
        foreach (var result in checks)
        {
            call.Summary.Table(
                [$"Kernel on {result.device}", "Launches", "Wrong integers", "Float error", "Verdict"],
                result.kernels.Select(kernel =>
                    new[]
                    {
                        kernel.Kernel,
                        $"{kernel.Launches}",
                        $"{kernel.WrongIntegers}",
                        $"{kernel.FloatError:0.0e0}",
                        kernel.Passed ? "ok" : "FAILED",
                    }
                )
            );
            int failed = result.kernels.Count(kernel => !kernel.Passed);
            call.Summary.Line(
                $"{result.kernels.Count - failed} of {result.kernels.Count} kernels on {result.device} agree with the CPU: integers exactly, floats within {KernelComparison.Tolerance:0e0}."
            );
            if (failed > 0)
                call.Summary.Failure =
                    $"{Wording.Count(failed, "kernel")} on {result.device} disagree with the CPU. Use --device cpu, and report this output.";
        }
    }
}
