using System.Diagnostics;
using System.Globalization;
using EegGpu.Cleaning;
using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

internal sealed class CleanCommand : CliCommand
{
    private readonly Option<double?> highpass,
        lowpass,
        notch,
        resample;
    private readonly Option<string[]?> reference,
        bad,
        remove;
    private readonly Option<bool> noDetection,
        ica;
    private readonly SelectionOptions selection;
    private readonly InputOptions input;
    private readonly DeviceOptions devices;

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
        remove = this.Texts(
            "--remove",
            "N",
            "Remove these components, counted from 1, or 'none'. On a cleaned file it reuses the decomposition."
        );
        selection = new SelectionOptions(this);
        input = new InputOptions(this);
        devices = new DeviceOptions(this);
    }

    protected override void Run(Invocation call)
    {
        var options = new CleaningOptions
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
            Remove = call.Get(remove)
                ?.Where(text => text != "none")
                .Select(text =>
                    int.TryParse(text, CultureInfo.InvariantCulture, out int number)
                        ? number
                        : throw new InputException(
                            $"--remove names '{text}'. Give component numbers, such as 1,5, or 'none'."
                        )
                )
                .ToArray(),
            Seed = devices.Seed(call),
        };
        using var recording = input.Open(call);
        using var device = devices.Open(call);
        var clock = Stopwatch.StartNew();
        var result = call.WithProgress(progress =>
            Cleaner.Clean(recording, options, device, progress, call.Cancellation)
        );
        call.NoteDevice();
        Describe(call.Summary.Values(new { seconds = clock.Elapsed.TotalSeconds }), result, options);
        call.SaveRecording(result.Recording, options, output => CleaningStore.Add(output, result, call.Cancellation));
    }

    private static void Describe(Summary summary, CleaningResult result, CleaningOptions options)
    {
        (string Name, double? Hertz)[] filters =
        [
            ("high-pass", options.Highpass),
            ("low-pass", options.Lowpass),
            ("notch", options.Notch),
            ("resampled to", options.Resample),
        ];
        InfoCommand.Describe(summary, result.Recording);
        summary
            .Fact(
                "Filters",
                Wording.List(
                    filters
                        .Where(filter => filter.Hertz is not null)
                        .Select(filter => $"{filter.Name} {filter.Hertz} Hz")
                        .Concat(new[] { options.Selection.Band }.OfType<string>())
                )
            )
            .Fact("Reference", options.Reference is null ? "unchanged" : string.Join(" and ", options.Reference))
            .Fact(
                "Bad",
                Wording.List(
                    result.BadChannels.Select(channel =>
                        $"{channel.Label} ({channel.Reason}; {(channel.Interpolated ? "interpolated" : "no position, so only marked")})"
                    ),
                    30
                )
            )
            .Fact("Rank", $"{result.Rank} of {result.Labels.Length}")
            .Values(new { bad_channels = result.BadChannels, rank = result.Rank });
        if (result.Recording.Ica is not { } components)
            return;
        var rows = Enumerable
            .Range(0, components.Count)
            .Select(i => new
            {
                component = i + 1,
                verdict = components.Verdict(i),
                score = components.Scores.Row(i).Maximum(),
                variance = components.Mixing.Column(i).Sum(value => value * value)
                    / components.Mixing.Enumerate().Sum(value => value * value),
                removed = components.Removed.Contains(i),
            })
            .ToArray();
        summary
            .Fact(
                "ICA",
                $"{components.Count} components, {(components.Converged ? "converged" : "not converged")} after {components.Iterations} iterations; {components.Removed.Length} removed"
            )
            .Values(
                new
                {
                    ica_seconds = components.Seconds,
                    ica_converged = components.Converged,
                    removed = components.Removed.Select(i => i + 1),
                    components = rows,
                }
            );
        if (rows.Where(row => row.removed || row.verdict != "").ToArray() is [_, ..] notable)
            summary.Table(
                ["Component", "Verdict", "Score", "Variance", "Removed"],
                notable.Select(row =>
                    new[]
                    {
                        $"{row.component}",
                        row.verdict,
                        $"{row.score:F2}",
                        $"{row.variance * 100:F1}%",
                        row.removed ? "yes" : "no",
                    }
                )
            );
    }
}
