using System.Diagnostics;
using System.Globalization;
using System.Text.Json.Nodes;
using EegGpu.Cleaning;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;

namespace EegGpu.Cli.Commands;

internal sealed class CleanCommand : CliCommand
{
    private const int ChannelsListed = 30;

    private readonly Option<double?> highpass;
    private readonly Option<double?> lowpass;
    private readonly Option<double?> notch;
    private readonly Option<double?> resample;
    private readonly Option<string[]?> reference;
    private readonly Option<string[]?> bad;
    private readonly Option<bool> noDetection;
    private readonly Option<bool> ica;
    private readonly Option<int?> components;
    private readonly Option<string[]?> remove;
    private readonly SelectionArguments selection;
    private readonly InputArguments input;
    private readonly DeviceArguments devices;

    public CleanCommand()
        : base("clean", "Filter, mend bad channels and remove artefacts.", OutputUse.Required)
    {
        highpass = this.Number("--highpass", "HZ", "Keep what is above this frequency.");
        lowpass = this.Number("--lowpass", "HZ", "Keep what is below this frequency.");
        notch = this.Number("--notch", "HZ", "Remove mains hum at this frequency and its harmonics.");
        resample = this.Number("--resample", "HZ", "The new sampling rate.");
        reference = this.Texts(
            "--reference",
            "LABEL",
            "'average', or the channels whose mean is the new reference. [default: unchanged]"
        );
        bad = this.Texts("--bad", "LABEL", "Channels known to be bad.");
        noDetection = this.Flag("--no-detection", "Do not look for further bad channels.");
        ica = this.Flag("--ica", "Remove the independent components that are clearly artefacts.");
        components = this.Count("--components", "The most components to find. [default: the data's rank]");
        remove = this.Texts(
            "--remove",
            "N",
            "Remove these components, counted from 1, or 'none'. On a cleaned file it reuses the decomposition."
        );
        selection = new SelectionArguments(this);
        input = new InputArguments(this);
        devices = new DeviceArguments(this);
    }

    protected override void Check(Invocation call) => ReadOptions(call).Validate();

    protected override void Run(Invocation call)
    {
        var options = ReadOptions(call);
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var clock = Stopwatch.StartNew();
        var result = call.WithProgress(progress =>
            Cleaner.Clean(recording, options, device, progress, call.Cancellation)
        );
        call.NoteDevice(device);
        call.Summary.Value("seconds", clock.Elapsed.TotalSeconds);
        call.Summary.Describe(result.Recording);
        call.NoteResult(result);
        Describe(call.Summary, result);
        if (result.Ica is { } found)
            Describe(call.Summary, found);
        call.Save(result);
    }

    private static int ComponentNumber(string text)
    {
        if (int.TryParse(text, CultureInfo.InvariantCulture, out int number))
            return number;
        throw new InputException($"--remove names '{text}'. Give component numbers, such as 1,5, or 'none'.");
    }

    private static void Describe(Summary summary, CleaningResult result)
    {
        var options = result.Options;
        string? InHertz(string name, double? hertz) => hertz is null ? null : $"{name} {hertz} Hz";
        string?[] filters =
        [
            InHertz("high-pass", options.Highpass),
            InHertz("low-pass", options.Lowpass),
            InHertz("notch", options.Notch),
            InHertz("resampled to", options.Resample),
            options.Selection.Band,
        ];
        summary
            .Fact("Filters", Wording.List(filters.OfType<string>()))
            .Fact("Reference", options.Reference is null ? "unchanged" : string.Join(" and ", options.Reference))
            .Fact("Bad", Wording.List(result.BadChannels.Select(Describe), ChannelsListed))
            .Fact("Rank", $"{result.Rank} of {result.Channels.Count}")
            .Value("bad_channels", result.BadChannels.Select(ToJson))
            .Value("rank", result.Rank);
    }

    private static string Describe(BadChannel channel)
    {
        string fate = channel.IsInterpolated ? "interpolated" : "no position, so only marked";
        return $"{channel.Label} ({channel.Reason}; {fate})";
    }

    private static void Describe(Summary summary, IcaSummary ica)
    {
        int[] removed =
        [
            .. ica.Components.Where(component => component.IsRemoved).Select(component => component.Number),
        ];
        string outcome = $"{(ica.Converged ? "converged" : "not converged")} after {ica.Iterations} iterations";
        summary
            .Fact("ICA", $"{ica.Components.Count} components, {outcome}; {removed.Length} removed")
            .Value("ica_seconds", ica.Seconds)
            .Value("ica_converged", ica.Converged)
            .Value("removed", removed)
            .Value("components", ica.Components.Select(ToJson));

        IndependentComponent[] notable =
        [
            .. ica.Components.Where(component => component.IsRemoved || component.IsArtefact),
        ];
        if (notable.Length > 0)
            summary.Table(["Component", "Verdict", "Score", "Variance", "Removed"], notable.Select(Row));
    }

    private static string Verdict(IndependentComponent component) =>
        component.IsArtefact ? component.LikeliestArtefact : "";

    private static string[] Row(IndependentComponent component) =>
        [
            $"{component.Number}",
            Verdict(component),
            $"{component.Score:F2}",
            $"{component.Variance * 100:F1}%",
            component.IsRemoved ? "yes" : "no",
        ];

    private static JsonObject ToJson(BadChannel channel) =>
        Json.Object(("label", channel.Label), ("reason", channel.Reason), ("interpolated", channel.IsInterpolated));

    private static JsonObject ToJson(IndependentComponent component) =>
        Json.Object(
            ("component", component.Number),
            ("verdict", Verdict(component)),
            ("score", component.Score),
            ("variance", component.Variance),
            ("removed", component.IsRemoved)
        );

    private CleaningOptions ReadOptions(Invocation call) =>
        new()
        {
            Selection = selection.Read(call),
            Highpass = call.Get(highpass),
            Lowpass = call.Get(lowpass),
            Notch = call.Get(notch),
            Resample = call.Get(resample),
            Reference = call.Get(reference),
            Bad = call.Get(bad) ?? [],
            NoDetection = call.Get(noDetection),
            Ica = call.Get(ica),
            Components = call.Get(components),
            Remove = call.Get(remove)?.Where(text => text != "none").Select(ComponentNumber).ToArray(),
            Seed = devices.Seed(call),
        };
}
