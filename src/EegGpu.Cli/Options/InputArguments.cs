using EegGpu.Formats;
using EegGpu.Recordings;

namespace EegGpu.Cli.Options;

/// <summary>The recording that a command reads, and what its file may not say.</summary>
internal sealed class InputArguments
{
    private readonly Argument<string?> file;
    private readonly Option<string?> electrodes;
    private readonly Option<double?> sampleRate;
    private readonly Option<string?> unit;
    private readonly Option<string?> condition;

    public InputArguments(
        Command command,
        string help = "The recording, in any supported format.",
        bool optional = false
    )
    {
        var arity = optional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        file = new Argument<string?>("input") { Description = help, Arity = arity };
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

    /// <summary>Opens the input, or another recording in the same way, and notes it as the run's.</summary>
    public Recording Open(Invocation call, string? path = null) =>
        Noted(call, RecordingFile.Open(path ?? Path(call)!, Read(call)));

    /// <summary>Notes a recording as the run's input, and closes it if that is refused.</summary>
    public static Recording Noted(Invocation call, Recording recording)
    {
        try
        {
            call.NoteInput(recording);
            return recording;
        }
        catch
        {
            recording.Dispose();
            throw;
        }
    }
}
