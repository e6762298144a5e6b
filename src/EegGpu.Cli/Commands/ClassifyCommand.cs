using EegGpu.Classification;
using EegGpu.Cli.Options;
using EegGpu.Recordings;
using EegGpu.Signals;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class ClassifyCommand : CliCommand
{
    private static readonly ClassifyOptions Defaults = new();

    private readonly Option<string[]?> labels,
        bands,
        channels,
        exclude;
    private readonly Option<string?> marker;
    private readonly Option<double?> from,
        to;
    private readonly Option<bool> shrink,
        shuffle;
    private readonly FitOptions fit;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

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
        (from, to) = (
            this.Number("--from", "S", "The start of a trial, from its event.", Defaults.From),
            this.Number("--to", "S", "Its end.", Defaults.To)
        );
        (channels, exclude) = (
            this.Texts("--channels", "LABEL", "Use only these channels."),
            this.Texts("--exclude", "LABEL", "Leave these channels out.")
        );
        shrink = this.Flag("--shrink", "Shrink the centroids, by an amount that cross-validation chooses.");
        shuffle = this.Flag("--shuffle", "Shuffle the labels, as a control.");
        (fit, input, devices) = (new FitOptions(this), new InputOptions(this), new DeviceOptions(this));
    }

    protected override void Check(Invocation call) => fit.Read(call).Validate();

    protected override void Run(Invocation call)
    {
        var (surface, chosen) = (
            fit.Read(call),
            new Selection { Channels = call.Get(channels), Exclude = call.Get(exclude) ?? [] }
        );
        var options = new ClassifyOptions
        {
            Labels = [.. (call.Get(labels) ?? []).Append(call.Get(marker)).OfType<string>().Distinct()],
            Bands = call.Get(bands),
            From = call.Get(from) ?? Defaults.From,
            To = call.Get(to) ?? Defaults.To,
            Shrink = call.Get(shrink),
            Shuffle = call.Get(shuffle),
            Seed = devices.Seed(call),
        };
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var result = call.WithProgress(progress =>
            Classifier.Run(RecordingCut.Apply(recording, chosen), options, surface, device, progress, call.Cancellation)
        );
        call.NoteDevice();
        call.NoteOptions(
            new
            {
                surface,
                chosen.Channels,
                chosen.Exclude,
            }
        );
        call.Summary.Warnings.AddRange(result.Warnings.Distinct());
        call.Summary.Fact(
                "Classes",
                Wording.List(result.Classes.Zip(result.Counts, (name, count) => $"{name} ({count})"))
            )
            .Fact("Chance", $"{100 * result.Chance:F0}%")
            .Table(
                ["Band", "Raw", "Fitted", "Noisy raw", "Noisy fitted"],
                result
                    .Accuracies.GroupBy(row => row.Band)
                    .Select(band =>
                        band.Select(row => $"{100 * row.Share:F0}% ({100 * row.Low:F0}-{100 * row.High:F0})")
                            .Prepend(band.Key)
                            .ToArray()
                    )
            )
            .Line("Held-out trials classed rightly, with 95% intervals. Noisy data has 5% salt-and-pepper samples.")
            .Values(
                new
                {
                    classes = result.Classes,
                    chance = result.Chance,
                    accuracies = result.Accuracies,
                }
            );
        call.Save(
            () => SurfaceStore.Build(result),
            options with
            {
                Bands = [.. result.Accuracies.Select(row => row.Band).Distinct()],
            }
        );
    }
}
