using EegGpu.Compute;

namespace EegGpu.Cli.Options;

/// <summary>Where a command computes, and its seed.</summary>
internal sealed class DeviceArguments(Command command)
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

    public string Name(Invocation call) => call.Get(device) ?? "auto";

    public long Seed(Invocation call) => call.Get(seed) ?? 1;

    /// <summary>These options as given, to pass on to another command.</summary>
    public string[] AsWords(Invocation call)
    {
        string[] always = ["--device", Name(call), "--seed", $"{Seed(call)}"];
        return call.Get(threads) is { } count ? [.. always, "--threads", $"{count}"] : always;
    }

    public Device Open(Invocation call)
    {
        bool isNamed = !Name(call).Equals("auto", StringComparison.OrdinalIgnoreCase);
        return isNamed ? Open(call, Name(call)) : call.Automatic!.Open(call.Get(threads));
    }

    public Device Open(Invocation call, string name) => Device.Open(name, call.Get(threads));
}
