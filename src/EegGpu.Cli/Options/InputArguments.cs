using EegGpu.Formats;
using EegGpu.Recordings;

namespace EegGpu.Cli.Options;

/// <summary>The recording that a command reads, and what its file may not say.</summary>
internal sealed class InputArguments
{
    private readonly Argument<string?> file;
    private readonly Argument<string[]> laterRuns;
    private readonly ReadArguments reading;

    public InputArguments(
        Command command,
        string help = "The recording, in any supported format.",
        bool optional = false,
        string laterHelp = "More runs of the same subject, which are pooled with it."
    )
    {
        var arity = optional ? ArgumentArity.ZeroOrOne : ArgumentArity.ExactlyOne;
        file = new Argument<string?>("input") { Description = help, Arity = arity };
        laterRuns = new Argument<string[]>("runs") { Description = laterHelp, Arity = ArgumentArity.ZeroOrMore };
        command.Arguments.Add(file);
        command.Arguments.Add(laterRuns);
        reading = new ReadArguments(command);
    }

    public string? Path(Invocation call) => call.Get(file);

    public string[] LaterRuns(Invocation call) => call.Get(laterRuns) ?? [];

    public ReadOptions Read(Invocation call) => reading.Read(call);

    /// <summary>Opens the input, or another recording in the same way, and notes it as the run's.</summary>
    public Recording Open(Invocation call, string? path = null) =>
        reading.Open(call, path is null ? [Path(call)!, .. LaterRuns(call)] : [path]);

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
