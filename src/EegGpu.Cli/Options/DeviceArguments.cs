using System.Text.RegularExpressions;
using EegGpu.Compute;

namespace EegGpu.Cli.Options;

/// <summary>Where a command computes, and its seed.</summary>
internal sealed partial class DeviceArguments(Command command)
{
    private readonly Option<string?> device = command.Text(
        "--device",
        "NAME",
        "auto, cpu, cuda[:N], opencl[:N] or simulator. [default: auto]"
    );
    private readonly Option<int?> threads = command.Count("--threads", "The CPU's threads. [default: every core]");
    private readonly Option<long?> seed = SeedOption(command);

    public static Option<long?> SeedOption(Command command) =>
        command.Adding(
            new Option<long?>("--seed")
            {
                HelpName = "N",
                Description = "The same seed gives the same result. [default: 1]",
            }
        );

    /// <summary>
    /// Refuses the values that no machine could take. A cluster's login node has not the workers' devices.
    /// </summary>
    public static void CheckAmong(IReadOnlyList<string> arguments)
    {
        var command = new Command("devices") { TreatUnmatchedTokensAsErrors = false };
        var devices = new DeviceArguments(command);
        var call = Invocation.Silent(command.Parse(arguments, CommandLine.Configuration));
        if (!KnownName().IsMatch(devices.Name(call)))
            throw new InputException(
                $"--device is '{devices.Name(call)}'. Give auto, cpu, cuda[:N], opencl[:N] or simulator."
            );
        if (call.Get(devices.threads) is not null)
            devices.Open(call, "cpu").Dispose();
    }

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

    [GeneratedRegex("^(auto|cpu|simulator|(cuda|opencl)(:[0-9]+)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex KnownName();
}
