using System.Text.Json.Nodes;
using EegGpu.Classification;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Recordings;

namespace EegGpu.Cli.Commands;

internal sealed class ClassifyCommand : CliCommand
{
    private static readonly ClassificationOptions Defaults = new();

    private readonly Option<string[]?> labels;
    private readonly Option<string?> marker;
    private readonly Option<string[]?> bands;
    private readonly Option<double?> from;
    private readonly Option<double?> to;
    private readonly Option<string[]?> channels;
    private readonly Option<string[]?> exclude;
    private readonly Option<bool> blocks;
    private readonly Option<bool> shrink;
    private readonly Option<bool> shuffle;
    private readonly FitArguments fit;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public ClassifyCommand()
        : base("classify", "Measure whether fitted surfaces make trials easier to tell apart.", OutputUse.Optional)
    {
        labels = this.Texts(
            "--labels",
            "LABEL",
            "The events that are the classes; one gives after it against before it. [default: all]"
        );
        marker = this.Text("--event", "LABEL", "The same as one label.");
        bands = this.Texts(
            "--bands",
            "NAME",
            "broadband, named bands, or LOW-HIGH. [default: broadband, and alpha and above]"
        );
        from = this.Number("--from", "S", "The start of a trial, from its event.", Defaults.From);
        to = this.Number("--to", "S", "Its end.", Defaults.To);
        channels = this.Texts("--channels", "LABEL", "Use only these channels.");
        exclude = this.Texts("--exclude", "LABEL", "Leave these channels out.");
        blocks = this.Flag("--blocks", "Take each event as the start of a long state, and cut that into trials.");
        shrink = this.Flag("--shrink", "Shrink the centroids, by an amount that cross-validation chooses.");
        shuffle = this.Flag("--shuffle", "Shuffle the labels, as a control.");
        fit = new FitArguments(this);
        input = new InputArguments(this, laterHelp: "More subjects' recordings, to pool with it.");
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        var options = ReadOptions(call);
        List<Recording> recordings = [];
        try
        {
            // They are subjects and not runs, so each is opened alone.
            foreach (string path in input.LaterRuns(call).Prepend(input.Path(call)!))
                recordings.Add(input.Open(call, path));
            Classify(call, recordings, options);
        }
        finally
        {
            recordings.ForEach(recording => recording.Dispose());
        }
    }

    private void Classify(Invocation call, List<Recording> recordings, ClassificationOptions options)
    {
        using var device = devices.Open(call);
        var result = call.WithProgress(progress =>
            Classifier.ClassifyPooled(recordings, options, device, progress, call.Cancellation)
        );
        call.NoteDevice(device);
        call.Summary.Warn(result.Warnings);
        Describe(call.Summary, result);
        call.Save(result);
    }

    private static void Describe(Summary summary, ClassificationResult result)
    {
        string[] versions = ["Raw", "Fitted", "Noisy raw", "Noisy fitted"];
        string[] Row(IGrouping<string, Accuracy> band) => [band.Key, .. band.Take(versions.Length).Select(Cell)];
        var rows = result.Accuracies.GroupBy(run => run.Band).Select(Row);
        summary
            .Fact("Classes", Wording.List(result.Classes.Zip(result.Counts, (name, count) => $"{name} ({count})")))
            .Fact("Chance", $"{100 * result.Chance:F0}%")
            .Table(["Band", .. versions], rows)
            .Line("Held-out trials classed rightly, with 95% intervals. Noisy data has 5% salt-and-pepper samples.")
            .Value("classes", result.Classes)
            .Value("chance", result.Chance)
            .Value("accuracies", result.Accuracies.Select(ToJson));
    }

    private static string Cell(Accuracy run) => $"{100 * run.Share:F0}% ({100 * run.Low:F0}-{100 * run.High:F0})";

    private static JsonObject ToJson(Accuracy run) =>
        Json.Object(
            ("band", run.Band),
            ("noisy", run.IsNoisy),
            ("fitted", run.IsFitted),
            ("right", run.Right),
            ("total", run.Total),
            ("share", run.Share),
            ("low", run.Low),
            ("high", run.High)
        );

    private ClassificationOptions ReadOptions(Invocation call)
    {
        string?[] named = [.. call.Get(labels) ?? [], call.Get(marker)];
        return new ClassificationOptions
        {
            Labels = [.. named.OfType<string>().Distinct()],
            Bands = call.Get(bands),
            From = call.Get(from) ?? Defaults.From,
            To = call.Get(to) ?? Defaults.To,
            Channels = call.Get(channels),
            Exclude = call.Get(exclude) ?? [],
            Blocks = call.Get(blocks),
            Shrink = call.Get(shrink),
            Shuffle = call.Get(shuffle),
            Surface = fit.Read(call),
            Seed = devices.Seed(call),
        };
    }
}
