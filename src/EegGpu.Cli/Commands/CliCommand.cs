using EegGpu.Cli.Options;
using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Storage;

namespace EegGpu.Cli.Commands;

/// <summary>What a command does with <c>-o</c>.</summary>
internal enum OutputUse
{
    None,
    Optional,
    Required,
}

/// <summary>
/// A command: options in, a library call, a summary out. The output is checked before the work starts.
/// </summary>
internal abstract class CliCommand : Command
{
    private readonly Option<string?>? output;
    private readonly Option<bool>? overwrite;
    private readonly Option<bool> json;
    private readonly Option<bool> quiet;

    protected CliCommand(string name, string description, OutputUse use, string extension = "h5")
        : base(name, description)
    {
        if (use != OutputUse.None)
        {
            output = new Option<string?>("--output", "-o")
            {
                HelpName = $"FILE.{extension}",
                Description = "Where to save the result.",
                Required = use == OutputUse.Required,
            };
            Options.Add(output);
            overwrite = this.Flag("--overwrite", "Replace an existing output.");
        }

        json = this.Flag("--json", "Print the summary as one JSON object, in SI units.");
        quiet = this.Flag("--quiet", "Print only warnings and errors, and the JSON if it is asked for.");
    }

    private string FullName => Parents.FirstOrDefault() is { Name: "simulate" } ? $"simulate {Name}" : Name;

    public int Execute(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
    {
        var summary = Summarize(parsed, terminal, tags: [], cancellation);
        foreach (string warning in summary.Warnings)
            terminal.Error.WriteLine($"warning: {Terminal.Printable(warning)}");
        if (parsed.GetValue(json))
            terminal.Out.WriteLine(summary.ToJson().Text(indented: true));
        else if (!parsed.GetValue(quiet))
            terminal.Out.WriteLine(summary.Text.TrimEnd());

        if (summary.Failure is { } failure)
            throw new StoppedException(failure);
        return CommandLine.Success;
    }

    /// <summary>Runs the command without printing. The tags join the options in its result.</summary>
    public Summary Summarize(
        ParseResult parsed,
        Terminal terminal,
        string[] tags,
        CancellationToken cancellation,
        string[]? knownRecordings = null
    ) =>
        AutomaticDevice.Run(automatic =>
            Attempt(parsed, terminal, tags, knownRecordings ?? [], automatic, cancellation)
        );

    private Summary Attempt(
        ParseResult parsed,
        Terminal terminal,
        string[] tags,
        string[] knownRecordings,
        AutomaticDevice automatic,
        CancellationToken cancellation
    )
    {
        var call = new Invocation(parsed, terminal, cancellation)
        {
            Output = output is null ? null : parsed.GetValue(output),
            Overwrite = overwrite is not null && parsed.GetValue(overwrite),
            IsQuiet = parsed.GetValue(quiet),
            Tags = tags,
            KnownRecordings = knownRecordings,
            Automatic = automatic,
        };
        if (call.Output is { } path)
        {
            foreach (string file in Export.FilesOf(path).DefaultIfEmpty(path))
                call.Outputs.Add(file);
        }

        call.Summary.Value("command", FullName);
        Run(call);
        call.Summary.Warn(automatic.Warnings);
        return call.Summary;
    }

    /// <summary>Refuses the values that no recording could make right, and writes nothing.</summary>
    public void Check(ParseResult parsed) => Check(Invocation.Silent(parsed));

    protected virtual void Check(Invocation call) { }

    protected abstract void Run(Invocation call);
}
