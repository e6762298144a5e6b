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
        "Which average of a FIF file that holds several."
    );

    public ReadOptions Read(Invocation call) =>
        new()
        {
            Electrodes = call.Get(electrodes),
            SampleRate = call.Get(sampleRate),
            Unit = call.Get(unit),
            Condition = call.Get(condition),
        };

    /// <summary>Opens a recording, and notes it as the run's.</summary>
    public Recording Open(Invocation call, string path) =>
        InputArguments.Noted(call, RecordingFile.Open(path, Read(call)));

    /// <summary>The averages of one file share their electrodes, so the first will do.</summary>
    public Recording OpenForElectrodes(Invocation call, string path) =>
        InputArguments.Noted(call, RecordingFile.Open(path, Read(call) with { AnyCondition = true }));
}
