using System.Globalization;
using System.Text.Json.Nodes;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Localization;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

/// <summary>
/// Runs the very commands that a user would type, on simulations, and sets what they find beside the truth.
/// </summary>
internal sealed class DemoCommand : CliCommand
{
    // Stored among the options of its files, so that it knows which it may replace.
    private const string Tag = "demo";

    private static readonly string[] Results =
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
    private readonly DeviceArguments devices;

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
        devices = new DeviceArguments(this);
    }

    protected override void Run(Invocation call)
    {
        var tour = new Tour(call, call.Get(folder) ?? "eeggpu-demo", devices.AsWords(call));
        foreach (string file in Results.Select(tour.In))
            AtomicFile.RequireWritable(file, call.Get(overwrite) || IsFromDemo(file));
        AtomicFile.RequireWritable(tour.Report, call.Get(overwrite) || IsFromDemo(tour.In("evoked")));
        tour.Run();
    }

    private static bool IsFromDemo(string file)
    {
        try
        {
            return JsonNode.Parse(ResultFile.ReadProvenance(file).Options)![Tag]?.ToString() == "true";
        }
        catch (Exception failure) when (failure is InputException or IOException)
        {
            return false;
        }
    }

    private sealed class Tour(Invocation call, string folder, string[] deviceWords)
    {
        private readonly Summary summary = call.Summary;

        public string Report => Path.Combine(folder, "report.html");

        public string In(string name) => Path.Combine(folder, $"{name}.h5");

        public void Run()
        {
            Step("simulate", "dipoles", "-o", In("evoked"));
            var localized = Step("localize", In("evoked"), "-o", In("evoked-sources"));
            string device = (string)localized["device"]!;
            var (found, score) = CompareWithTruth("evoked-sources");
            string[] links = FindNetwork();
            FollowWave();

            string[] shown = ["evoked-sources", "wave-flow", "network-sources", "network-links", "network-changes"];
            Step(["report", .. shown.Select(In), "-o", Report]);
            summary.Line().Fact("Device", device).Fact("Wrote", folder).Fact("Open", Report);
            summary
                .Value("device", device)
                .Value("found", found)
                .Value("ospa", score.Ospa)
                .Value("links", links)
                .Value("output", folder);
        }

        private string[] FindNetwork()
        {
            string sources = In("network-sources");
            Step("simulate", "network", "--scalp", "-o", In("network"));
            Step("localize", In("network"), "--particles", "5000", "--max-dipoles", "6", "-o", sources);
            var (found, score) = CompareWithTruth("network-sources");
            Step("connectivity", sources, "--surrogates", "499", "--fdr", "0.01", "-o", In("network-links"));

            var measures = ResultFile.Read<ConnectivityResult>(In("network-links")).Measures;
            var granger = measures.First(measure => measure.Measure == Measure.Granger);
            var significant = granger.Links.Where(link => link.IsSignificant == true);
            var arrows = significant.Select(link => $"{Node(link.Source)} -> {Node(link.Target)}");
            string[] links = [.. arrows.Order(StringComparer.Ordinal)];
            summary
                .Line()
                .Fact("True links", "1 -> 2, 1 -> 3, 1 -> 4, 4 -> 5, 5 -> 4")
                .Fact("Found", Wording.List(links))
                .Line();

            string[] overTime = ["--adaptive", "kalman", "--measure", "pdc", "--surrogates", "199"];
            Step(["connectivity", sources, .. overTime, "-o", In("network-changes")]);
            return links;

            // Sources are numbered by strength, and are renamed here for the nodes that they were matched to.
            string Node(int source)
            {
                int node = score.Matches.ToList().IndexOf(found[source]);
                return node < 0 ? "?" : (node + 1).ToString(CultureInfo.InvariantCulture);
            }
        }

        private void FollowWave()
        {
            Step("simulate", "wave", "-o", In("wave"));
            Step("flow", In("wave"), "-o", In("wave-flow"));
            var longest = ResultFile.Read<FlowResult>(In("wave-flow")).Tracks.MaxBy(track => track.Points.Count);
            string path = string.Join(" -> ", (longest?.Lobes ?? []).Select(lobe => Wording.Name(lobe)));
            summary.Line().Fact("True path", "back to front").Fact("Found", path).Line();
        }

        private (Point3[] Found, PositionScore Score) CompareWithTruth(string name)
        {
            var result = ResultFile.Read<LocalizationResult>(In(name));
            var truth = result.Truth!.Positions;
            Point3[] found = [.. result.Sources.Select(source => source.Position)];
            var score = new PositionScore(found, truth);
            summary.Table(["Source", "True x, y, z (mm)", "Found x, y, z (mm)", "Error (mm)"], truth.Select(Row));
            summary.Line($"Found {found.Length} sources of {truth.Count}.").Line();
            return (found, score);

            string[] Row(Point3 place, int index)
            {
                string[] known = [$"{index + 1}", Summary.Millimetres(place)];
                if (score.Matches[index] is not { } match)
                    return [.. known, "not found", ""];
                return [.. known, Summary.Millimetres(match), $"{match.DistanceTo(place) * 1e3:F1}"];
            }
        }

        private JsonObject Step(params string[] arguments)
        {
            summary.Line($"$ eeggpu {Shell.Words(arguments)}");
            List<string> all = [.. arguments, "--overwrite"];
            if (arguments[0] != "report")
                all.AddRange(deviceWords);
            if (call.IsQuiet)
                all.Add("--quiet");

            var parsed = CommandLine.Parse(all);
            var outcome = CommandLine.CommandOf(parsed).Summarize(parsed, call.Terminal, [Tag], call.Cancellation);
            summary.Warn(outcome.Warnings);
            return outcome.ToJson();
        }
    }
}
