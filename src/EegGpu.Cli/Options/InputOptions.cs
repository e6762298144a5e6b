using EegGpu.Formats;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cli.Options;

/// <summary>The recording that a command reads, and what its file may not say.</summary>
internal sealed class InputOptions
{
    private readonly Argument<string?> file;
    private readonly Option<string?> electrodes,
        unit,
        condition;
    private readonly Option<double?> sampleRate;

    public InputOptions(Command command, string help = "The recording, in any supported format.", bool optional = false)
    {
        file = new Argument<string?>("input")
        {
            Description = help,
            Arity = optional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne,
        };
        command.Arguments.Add(file);
        electrodes = command.Text("--electrodes", "FILE", "Electrode positions, joined by label.");
        sampleRate = command.Number("--sfreq", "HZ", "The sampling rate, where the file does not say.");
        unit = command.Text("--unit", "V|mV|uV|nV", "The unit of the values, where the file does not say.");
        condition = command.Text("--condition", "NAME", "Which average of a FIF file that holds several.");
    }

    public string? Path(Invocation call) => call.Get(file);

    public ReadOptions Read(Invocation call) =>
        new()
        {
            Electrodes = call.Get(electrodes),
            SampleRate = call.Get(sampleRate),
            Unit = call.Get(unit),
            Condition = call.Get(condition),
        };

    /// <summary>Opens the recording, and notes it as the run's input.</summary>
    public Recording Open(Invocation call)
    {
        var options = Read(call);
        var recording = RecordingFile.Open(Path(call)!, options);
        return recording.DisposeOnFailure(() =>
        {
            call.Protect([.. recording.Sidecars, options.Electrodes]);
            call.NoteInput(
                recording.Files,
                new
                {
                    input = System.IO.Path.GetFullPath(Path(call)!),
                    options.Electrodes,
                    sfreq = options.SampleRate,
                    options.Unit,
                    options.Condition,
                }
            );
            return recording;
        });
    }
}

/// <summary>The channels, span and event that a command works on.</summary>
internal sealed class SelectionOptions(Command command, string bandHelp = "Filter to a band")
{
    private readonly Option<string[]?> channels = command.Texts("--channels", "LABEL", "Use only these channels."),
        exclude = command.Texts("--exclude", "LABEL", "Leave these channels out.");
    private readonly Option<string?> marker = command.Text(
        "--event",
        "LABEL",
        "Cut a trial around each such event; times are then relative to it."
    );
    private readonly Option<double?> from = command.Number(
        "--from",
        "S",
        "The first time. [default: the start, or -0.2 with --event]"
    );
    private readonly Option<double?> to = command.Number(
        "--to",
        "S",
        "The last time. [default: the end, or 0.8 with --event]"
    );
    private readonly Option<double[]?> baseline = command.Pair(
        "--baseline",
        "FROM TO",
        "Where there is only noise. [default: before time zero]"
    );
    private readonly Option<string?> band = command.Text(
        "--band",
        "NAME",
        $"{bandHelp}: {string.Join(", ", FrequencyBand.Named.Select(named => named.Name))}, or LOW-HIGH in hertz."
    );
    private readonly Option<double?> reject = command.Number(
        "--reject",
        "µV",
        "Leave out trials that span more than this, peak to peak. A value under 0.1 is in volts."
    );

    public Selection Read(Invocation call) =>
        new()
        {
            Channels = call.Get(channels),
            Exclude = call.Get(exclude) ?? [],
            Event = call.Get(marker),
            From = call.Get(from),
            To = call.Get(to),
            Band = call.Get(band),
            Reject = call.Get(reject) is >= 0.1 and var microvolts ? microvolts / 1e6 : call.Get(reject),
            Baseline = call.Get(baseline) is [var first, var last] ? new TimeRange(first, last) : null,
        };
}
