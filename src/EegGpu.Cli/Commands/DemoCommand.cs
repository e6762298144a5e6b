using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Localization;
using EegGpu.Storage;
using EegGpu.Storage.Hdf5;

namespace EegGpu.Cli.Commands;

/// <summary>Runs the very commands that a user would type, on a simulation, and sets what they find beside the truth.</summary>
internal sealed class DemoCommand : CliCommand
{
    private readonly Option<string?> folder;
    private readonly Option<bool> overwrite;
    private readonly DeviceOptions devices;

    public DemoCommand() : base("demo", "Simulate EEG, analyse it, and compare with the truth.", OutputUse.None)
    {
        folder = this.Adding(new Option<string?>("--output", "-o") { HelpName = "DIR", Description = "The folder for its files. [default: eeggpu-demo]" });
        overwrite = this.Flag("--overwrite", "Replace files there that the demo did not write.");
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        string directory = call.Get(folder) ?? "eeggpu-demo";
        string recording = Path.Combine(directory, "demo-recording.h5"), sources = Path.Combine(directory, "demo-sources.h5");
        foreach (string file in new[] { recording, sources })
            AtomicFile.RequireWritable(file, call.Get(overwrite) || IsFromDemo(file));

        var truth = Positions(Step(call, "simulate", "dipoles", "-o", recording)["positions"]);
        var result = Step(call, "localize", recording, "-o", sources);
        var found = Positions(new JsonArray([.. result["sources"]!.AsArray().Select(source => source!["position"]!.DeepClone())]));
        var score = new PositionScore(found, truth);
        call.Summary.Line().Fact("Device", (string)result["device"]!).Table(["Source", "True x, y, z (mm)", "Found x, y, z (mm)", "Error (mm)"], truth.Select((place, i) => score.Matches[i] is { } match
            ? new[] { $"{i + 1}", Summary.Millimetres(place), Summary.Millimetres(match), $"{match.DistanceTo(place) * 1e3:F1}" }
            : [$"{i + 1}", Summary.Millimetres(place), "not found", ""]))
            .Line($"Found {found.Length} sources of {truth.Length}. The files are in {directory}.")
            .Values(new { device = (string)result["device"]!, truth, found, ospa = score.Ospa, output = directory });
    }

    private static Point3[] Positions(JsonNode? rows) => [.. rows!.AsArray().Select(row => new Point3((double)row![0]!, (double)row[1]!, (double)row[2]!))];

    private static bool IsFromDemo(string file)
    {
        try
        {
            using var input = new Hdf5Input(file);
            return input.Text("", "options")?.Contains("\"demo\":true", StringComparison.Ordinal) == true;
        }
        catch (Exception failure) when (failure is InputException or IOException)
        {
            return false;
        }
    }

    private JsonObject Step(Invocation call, params string[] arguments)
    {
        call.Summary.Line($"$ eeggpu {string.Join(' ', arguments.Select(Shell.Quote))}");
        var parsed = CommandLine.Parse([.. arguments, "--overwrite", .. devices.Arguments(call), .. call.IsQuiet ? ["--quiet"] : Array.Empty<string>()]);
        CommandLine.RequireValid(parsed);
        var summary = ((CliCommand)parsed.CommandResult.Command).Summarize(parsed, call.Terminal, call.Cancellation, new { demo = true });
        call.Summary.Warnings.AddRange(summary.Warnings);
        return summary.Json();
    }
}
