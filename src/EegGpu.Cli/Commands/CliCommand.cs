using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

/// <summary>What a command does with <c>-o</c>.</summary>
internal enum OutputUse
{
    None,
    Optional,
    Required,
}

/// <summary>A command: options in, a library call, a summary out. The output is checked before the work starts.</summary>
internal abstract class CliCommand : Command
{
    private readonly Option<string?>? output;
    private readonly Option<bool>? overwrite;
    private readonly Option<bool> json,
        quiet;

    protected CliCommand(string name, string description, OutputUse use, string extension = "h5")
        : base(name, description)
    {
        if (use != OutputUse.None)
        {
            output = this.Adding(
                new Option<string?>("--output", "-o")
                {
                    HelpName = $"FILE.{extension}",
                    Description = "Where to save the result.",
                    Required = use == OutputUse.Required,
                }
            );
            overwrite = this.Flag("--overwrite", "Replace an existing output.");
        }

        json = this.Flag("--json", "Print the summary as one JSON object, in SI units.");
        quiet = this.Flag("--quiet", "Print only warnings and errors, and the JSON if it is asked for.");
    }

    public int Execute(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var summary = Summarize(parsed, terminal, cancellation);
        foreach (string warning in summary.Warnings)
            terminal.Error.WriteLine($"warning: {Terminal.Printable(Flags.Respell(warning))}");
        if (parsed.GetValue(json))
            terminal.Out.WriteLine(summary.Json().Text(indented: true));
        else if (!parsed.GetValue(quiet))
            terminal.Out.WriteLine(summary.Text.TrimEnd());
        return summary.Failure is null ? CommandLine.Success : throw new StoppedException(summary.Failure);
    }

    /// <summary>Runs the command without printing. The properties of <paramref name="note"/> join the options in its result.</summary>
    public Summary Summarize(ParseResult parsed, Terminal terminal, CancellationToken cancellation, object? note = null)
    {
        string name = Parents.FirstOrDefault() is { Name: "simulate" } ? $"simulate {Name}" : Name;
        var call = new Invocation(
            parsed,
            terminal,
            name,
            output is null ? null : parsed.GetValue(output),
            overwrite is not null && parsed.GetValue(overwrite),
            parsed.GetValue(quiet),
            cancellation
        );
        if (call.Output is not null)
            AtomicFile.RequireWritable(call.Output, call.Overwrite);
        call.Summary.Values(new { command = name });
        call.NoteOptions(note ?? new { });
        Run(call);
        return call.Summary;
    }

    /// <summary>Refuses the values that no recording could make right, and writes nothing.</summary>
    public void Check(ParseResult parsed) =>
        Check(new Invocation(parsed, new Terminal(TextWriter.Null, TextWriter.Null), Name, null, false, true, default));

    protected virtual void Check(Invocation call) { }

    protected abstract void Run(Invocation call);
}
