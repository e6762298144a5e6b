using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Diagnostics;

namespace EegGpu.Cli.Commands;

internal sealed class DevicesCommand : CliCommand
{
    private readonly Option<bool> check;
    private readonly Option<bool> benchmark;
    private readonly DeviceArguments devices;

    public DevicesCommand()
        : base("devices", "List the devices, check their kernels against the CPU, or time them.", OutputUse.None)
    {
        check = this.Flag(
            "--check",
            "Compare every kernel with the CPU: on --device, else on each GPU, else on the simulator."
        );
        benchmark = this.Flag("--benchmark", "Time each kind of job on the CPU, and on --device or else on each GPU.");
        devices = new DeviceArguments(this);
    }

    protected override void Run(Invocation call)
    {
        var all = Device.List();
        string chosen = ChosenName(call);
        bool isAutomatic = devices.Name(call) == "auto";
        call.Summary.Table(
                ["Device", "Memory", "Description"],
                all.Select(info => new[] { info.Name, Wording.Bytes(info.MemoryBytes), info.Description })
            )
            .Line($"{devices.Name(call)} takes {chosen}{(isAutomatic && chosen != "cpu" ? " for large work" : "")}.")
            .Value("devices", all.Select(ToJson))
            .Value("chosen", chosen);

        // Only a GPU's name has a number.
        var wanted = isAutomatic ? all.Select(info => info.Name).Where(name => name.Contains(':')) : [chosen];
        if (call.Get(check))
            call.Summary.Value(
                "checks",
                wanted.DefaultIfEmpty("simulator").Select(name => CheckDevice(call, name)).ToArray()
            );
        if (call.Get(benchmark))
            TimeDevices(call, [.. wanted.Prepend("cpu").Distinct()]);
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
        using var device = devices.Open(call, devices.Name(call));
        call.Summary.Warn(device.Warnings);
        return device.Info.Name;
    }

    private void TimeDevices(Invocation call, string[] names)
    {
        IReadOnlyList<JobTime> Time(string name)
        {
            using var device = devices.Open(call, name);
            return call.WithProgress(progress => DeviceBenchmark.Run(device, progress, call.Cancellation));
        }

        var timings = names.SelectMany(name => Time(name).Select(time => (Device: name, Time: time))).ToArray();
        double OnCpu(JobTime time) => timings.First(timing => timing.Time.Job == time.Job).Time.Seconds;
        string[] Cells(string device, JobTime time) =>
            [time.Job, device, $"{time.FirstSeconds:F2}", $"{time.Seconds:F2}", $"{OnCpu(time) / time.Seconds:F1}"];
        JsonObject Entry(string device, JobTime time) =>
            Json.Object(
                ("job", time.Job),
                ("device", device),
                ("first_seconds", time.FirstSeconds),
                ("seconds", time.Seconds)
            );

        var byJob = timings.GroupBy(timing => timing.Time.Job).SelectMany(job => job);
        call.Summary.Table(
                ["Job", "Device", "First run (s)", "Second run (s)", "Times the CPU's speed"],
                byJob.Select(timing => Cells(timing.Device, timing.Time))
            )
            .Line(
                $"{RuntimeInformation.OSDescription}, {RuntimeInformation.FrameworkDescription}. "
                    + "The first run also compiles."
            )
            .Value("benchmark", timings.Select(timing => Entry(timing.Device, timing.Time)));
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
