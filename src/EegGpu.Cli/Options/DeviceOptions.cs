using EegGpu.Compute;
using EegGpu.Numerics;

namespace EegGpu.Cli.Options;

/// <summary>Where a command computes, and its seed.</summary>
internal sealed class DeviceOptions(Command command)
{
    private readonly Option<string?> device = command.Text(
        "--device",
        "NAME",
        "auto, cpu, cuda[:N], opencl[:N] or simulator. [default: auto]"
    );
    private readonly Option<int?> threads = command.Count("--threads", "The CPU's threads. [default: every core]");
    private readonly Option<long?> seed = command.Adding(
        new Option<long?>("--seed")
        {
            HelpName = "N",
            Description = "The same seed gives the same result. [default: 1]",
        }
    );

    public string? Name(Invocation call) => call.Get(device);

    public long Seed(Invocation call) => call.Get(seed) ?? 1;

    /// <summary>These options as given, to pass on to another command.</summary>
    public string[] Arguments(Invocation call) =>
        [
            "--device",
            Name(call) ?? "auto",
            "--seed",
            $"{Seed(call)}",
            .. call.Get(threads) is { } count ? ["--threads", $"{count}"] : Array.Empty<string>(),
        ];

    public Device Open(Invocation call, string? name = null)
    {
        var opened = Device.Open(name ?? Name(call) ?? "auto", call.Get(threads));
        HostWork.Threads = call.Get(threads) ?? Environment.ProcessorCount;
        call.Device = opened.Info;
        return opened;
    }
}
