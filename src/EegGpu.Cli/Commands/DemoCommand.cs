using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Formats.Hdf5;
using EegGpu.Localization;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

/// <summary>Runs the very commands that a user would type, on simulations, and sets what they find beside the truth.</summary>
internal sealed class DemoCommand : CliCommand
{
    private static readonly string[] Outputs =
    [
        "evoked",
        "evoked-sources",
        "network",
        "network-sources",
        "network-links",
        "network-changes",
        "wave",
        "wave-flow",
    ];

    private readonly Option<string?> folder;
    private readonly Option<bool> overwrite;
    private readonly DeviceOptions devices;

    public DemoCommand()
        : base("demo", "Simulate EEG, analyse it, and compare with the truth.", OutputUse.None)
    {
        folder = this.Adding(
            new Option<string?>("--output", "-o")
            {
                HelpName = "DIR",
                Description = "The folder for its files. [default: eeggpu-demo]",
            }
        );
        overwrite = this.Flag("--overwrite", "Replace files there that the demo did not write.");
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        string directory = call.Get(folder) ?? "eeggpu-demo";
        string In(string name) => Path.Combine(directory, $"{name}.h5");
        foreach (string file in Outputs.Select(In))
            AtomicFile.RequireWritable(file, call.Get(overwrite) || IsFromDemo(file));

        string report = Path.Combine(directory, "report.html");
        AtomicFile.RequireWritable(report, call.Get(overwrite) || IsFromDemo(In("evoked")));

        var evoked = Compare(
            call,
            Step(call, "simulate", "dipoles", "-o", In("evoked")),
            Step(call, "localize", In("evoked"), "-o", In("evoked-sources"))
        );
        var network = Compare(
            call,
            Step(call, "simulate", "network", "--scalp", "-o", In("network")),
            Step(call, "localize", In("network"), "--particles", "5000", "-o", In("network-sources"))
        );
        var result = Step(
            call,
            "connectivity",
            In("network-sources"),
            "--surrogates",
            "499",
            "--fdr",
            "0.01",
            "-o",
            In("network-links")
        );

        // Sources are numbered by strength, and are renamed here for the nodes that they were matched to.
        string Node(JsonNode? source) =>
            Array.IndexOf(network.Score.Matches, network.Found[int.Parse(((string)source!)[1..], null) - 1])
                is >= 0
                    and var node
                ? $"{node + 1}"
                : "?";
        string[] links =
        [
            .. result["links"]!
                .AsArray()
                .Where(link => (string)link!["measure"]! == "granger")
                .Select(link => $"{Node(link!["source"])} -> {Node(link["target"])}")
                .Order(StringComparer.Ordinal),
        ];
        call.Summary.Line()
            .Fact("True links", "1 -> 2, 1 -> 3, 1 -> 4, 4 -> 5, 5 -> 4")
            .Fact("Found", Wording.List(links))
            .Line();
        Step(
            call,
            "connectivity",
            In("network-sources"),
            "--adaptive",
            "kalman",
            "--measure",
            "pdc",
            "--surrogates",
            "199",
            "-o",
            In("network-changes")
        );
        Step(call, "simulate", "wave", "-o", In("wave"));
        var flow = Step(call, "flow", In("wave"), "-o", In("wave-flow"));
        call.Summary.Line()
            .Fact("True path", "back to front")
            .Fact(
                "Found",
                string.Join(" -> ", flow["tracks"]!.AsArray().Take(1).SelectMany(track => track!["lobes"]!.AsArray()))
            )
            .Line();
        Step(
            call,
            "report",
            In("evoked-sources"),
            In("wave-flow"),
            In("network-sources"),
            In("network-links"),
            In("network-changes"),
            "-o",
            report
        );
        call.Summary.Line()
            .Fact("Device", (string)result["device"]!)
            .Fact("Wrote", directory)
            .Fact("Open", report)
            .Values(
                new
                {
                    device = (string)result["device"]!,
                    found = evoked.Found,
                    ospa = evoked.Score.Ospa,
                    links,
                    output = directory,
                }
            );
    }

    private static (Point3[] Found, PositionScore Score) Compare(
        Invocation call,
        JsonObject simulation,
        JsonObject localization
    )
    {
        static Point3 Place(JsonNode? row) => new((double)row![0]!, (double)row[1]!, (double)row[2]!);
        Point3[] truth = [.. simulation["positions"]!.AsArray().Select(Place)],
            found = [.. localization["sources"]!.AsArray().Select(source => Place(source!["position"]))];
        var score = new PositionScore(found, truth);
        call.Summary.Table(
                ["Source", "True x, y, z (mm)", "Found x, y, z (mm)", "Error (mm)"],
                truth.Select(
                    (place, i) =>
                        score.Matches[i] is { } match
                            ? new[]
                            {
                                $"{i + 1}",
                                Summary.Millimetres(place),
                                Summary.Millimetres(match),
                                $"{match.DistanceTo(place) * 1e3:F1}",
                            }
                            : [$"{i + 1}", Summary.Millimetres(place), "not found", ""]
                )
            )
            .Line($"Found {found.Length} sources of {truth.Length}.")
            .Line();
        return (found, score);
    }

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
        var parsed = CommandLine.Parse([
            .. arguments,
            "--overwrite",
            .. arguments[0] == "report" ? [] : devices.Arguments(call),
            .. call.IsQuiet ? ["--quiet"] : Array.Empty<string>(),
        ]);
        CommandLine.RequireValid(parsed);
        var summary = ((CliCommand)parsed.CommandResult.Command).Summarize(
            parsed,
            call.Terminal,
            call.Cancellation,
            new { demo = true }
        );
        call.Summary.Warnings.AddRange(summary.Warnings);
        return summary.Json();
    }
}
