using EegGpu.Recordings;

namespace EegGpu.Cli.Options;

/// <summary>The channels, span and event that a command works on.</summary>
internal sealed class SelectionArguments(Command command, string bandHelp = "Filter to a band", bool contrasts = false)
{
    public const string MinusFlag = "--minus";

    // No EEG is rejected at 0.1 µV or spans 0.1 V, so the size of a limit tells its unit.
    private const double LeastMicrovolts = 0.1;

    private readonly Option<string[]?> channels = command.Texts("--channels", "LABEL", "Use only these channels.");
    private readonly Option<string[]?> exclude = command.Texts("--exclude", "LABEL", "Leave these channels out.");
    private readonly Option<string?> marker = command.Text(
        "--event",
        "LABEL",
        "Cut a trial around each such event; times are then relative to it."
    );
    private readonly Option<string?>? minus = contrasts
        ? command.Text(MinusFlag, "LABEL", "Subtract this event's trials, or with --condition this average.")
        : null;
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
        $"{bandHelp}: {string.Join(", ", Selection.BandNames)}, or LOW-HIGH in hertz."
    );
    private readonly Option<double?> reject = command.Number(
        "--reject",
        "µV",
        "Leave out trials that span more than this, peak to peak. A value under 0.1 is in volts."
    );
    private readonly Option<bool> keepBad = command.Flag("--keep-bad", "Use the spans that are marked as bad too.");

    public Selection Read(Invocation call) =>
        new()
        {
            Channels = call.Get(channels),
            Exclude = call.Get(exclude) ?? [],
            Event = call.Get(marker),
            Minus = minus is null || ReadArguments.SubtractsAverage(call) ? null : call.Get(minus),
            From = call.Get(from),
            To = call.Get(to),
            Baseline = call.Get(baseline) is [var first, var last] ? new TimeRange(first, last) : null,
            Band = call.Get(band),
            Reject = InVolts(call.Get(reject)),
            KeepBad = call.Get(keepBad),
        };

    private static double? InVolts(double? limit) => limit >= LeastMicrovolts ? limit / 1e6 : limit;
}
