using EegGpu.Formats;
using EegGpu.Recordings;

namespace EegGpu.Cli.Options;

/// <summary>What a recording's file may not say.</summary>
internal sealed class ReadArguments(Command command)
{
    private readonly Option<string?> electrodes = command.Text(
        "--electrodes",
        "FILE",
        "Electrode positions, joined by label."
    );
    private readonly Option<double?> sampleRate = command.Number(
        "--sfreq",
        "HZ",
        "The sampling rate, where the file does not say."
    );
    private readonly Option<string?> unit = command.Text(
        "--unit",
        "V|mV|uV|nV",
        "The unit of the values, where the file does not say."
    );
    private readonly Option<string?> condition = command.Text(
        "--condition",
        "NAME",
        "Which average of a FIF or MFF file that holds several."
    );
    private readonly Option<string?> axes = command.Text(
        "--axes",
        "RAS|ALS|...",
        "Where the electrodes' x, y and z point: right or left, anterior or posterior, superior or inferior."
    );
    private readonly Option<long?> triggerMask = command.Bits(
        "--trigger-mask",
        "The bits of a trigger channel that are its code, such as 255 or 0xFF."
    );
    private readonly Option<string?> encoding = command.Text(
        "--encoding",
        "NAME",
        "The code page of labels that are not in Unicode, such as cp1251, gbk or cp932."
    );
    private readonly Option<string?> stream = command.Text(
        "--stream",
        "NAME",
        "Which stream of an XDF file that holds several."
    );

    /// <summary>These options as they stand among a command's others.</summary>
    public static ReadOptions Among(string[] arguments)
    {
        var command = new Command("reading") { TreatUnmatchedTokensAsErrors = false };
        var reading = new ReadArguments(command);
        return reading.Read(Invocation.Silent(command.Parse(arguments, CommandLine.Configuration)));
    }

    /// <summary>Whether --minus names an average of the file, and not an event.</summary>
    public static bool SubtractsAverage(Invocation call) =>
        call.Text("--condition") is not null && call.Text("--event") is null;

    public ReadOptions Read(Invocation call) =>
        new()
        {
            Electrodes = call.Get(electrodes),
            SampleRate = call.Get(sampleRate),
            Unit = call.Get(unit),
            Condition = call.Get(condition),
            MinusCondition = SubtractsAverage(call) ? call.Text(SelectionArguments.MinusFlag) : null,
            Axes = call.Get(axes),
            TriggerMask = call.Get(triggerMask),
            Encoding = call.Get(encoding),
            Stream = call.Get(stream),
        };

    /// <summary>Opens a recording, and notes it as the run's.</summary>
    public Recording Open(Invocation call, params string[] runs) =>
        InputArguments.Noted(call, RecordingFile.OpenRuns(runs, Read(call)));

    /// <summary>The averages of one file share their electrodes, so the first will do.</summary>
    public Recording OpenForElectrodes(Invocation call, string path) =>
        InputArguments.Noted(call, RecordingFile.Open(path, Read(call) with { AnyCondition = true }));
}
