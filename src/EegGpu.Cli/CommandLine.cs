using EegGpu.Cli.Commands;
using EegGpu.Cli.Output;

namespace EegGpu.Cli;

/// <summary>Parses arguments, runs the command, and turns whatever happens into a message and an exit code.</summary>
internal static class CommandLine
{
    public const int Success = 0,
        Failure = 1,
        BadInput = 2;

    public static Command Root()
    {
        var root = new Command("eeggpu", "Finds where EEG activity is, how it moves and what drives what.")
        {
            new DemoCommand(),
            new InfoCommand(),
            new ConvertCommand(),
            new CleanCommand(),
            new LocalizeCommand(),
            new ResamplingCommand(),
            new ConnectivityCommand(),
            new MapCommand(),
            new FlowCommand(),
            new SurfaceCommand(),
            new ClassifyCommand(),
            new ReportCommand(),
            new BatchCommand(),
            new Command("simulate", "Write a recording whose truth is known.")
            {
                new SimulateDipolesCommand(),
                new SimulateNetworkCommand(),
                new SimulateWaveCommand(),
            },
            new DevicesCommand(),
        };
        root.Options.Add(new System.CommandLine.Help.HelpOption());
        root.Options.Add(new VersionOption());
        return root;
    }

    // A file may be named @1.edf, so there are no response files.
    public static ParseResult Parse(IReadOnlyList<string> arguments) =>
        Root().Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        try
        {
            var parsed = Parse(arguments.Count == 0 ? ["--help"] : arguments);
            RequireValid(parsed);
            if (parsed.Action is not null || parsed.CommandResult.Command is not CliCommand command)
                return
                    parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error })
                        == Success
                    && arguments.Count > 0
                    ? Success
                    : BadInput;
            return command.Execute(parsed, terminal, cancellation);
        }
        catch (Exception failure)
        {
            terminal.Error.WriteLine($"error: {Terminal.Printable(Describe(failure))}");
            if (Environment.GetEnvironmentVariable("EEGGPU_TRACE") == "1")
                terminal.Error.WriteLine(failure);
            return failure is InputException ? BadInput : Failure;
        }
    }

    public static void RequireValid(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string name = string.Join(
            ' ',
            command.Parents.Reverse().Append(command).Select(symbol => symbol.Name).Prepend("eeggpu").Distinct()
        );
        if (command.Subcommands.Count > 0 && parsed.Action is null or System.CommandLine.Invocation.ParseErrorAction)
        {
            string given =
                parsed.UnmatchedTokens.Count > 0 ? $"has no command '{parsed.UnmatchedTokens[0]}'" : "needs a command";
            throw new InputException(
                $"{name} {given}. Use one of: {string.Join(", ", command.Subcommands.Select(child => child.Name))}."
            );
        }

        if (parsed.Errors.Count == 0)
            return;
        string? unknown = parsed
            .Tokens.Select(token => token.Value.Split('=')[0])
            .FirstOrDefault(token =>
                token.StartsWith("--", StringComparison.Ordinal)
                && token.Length > 2
                && command.Options.All(option => option.Name != token)
            );
        string problem = unknown is null
            ? parsed.Errors[0].Message
            : $"There is no option {unknown}. The nearest is {Spelling.Nearest(unknown, command.Options.Select(option => option.Name))}.";
        throw new InputException($"{problem} See '{name} --help'.");
    }

    public static string Describe(Exception failure) =>
        failure switch
        {
            InputException or IOException or UnauthorizedAccessException or StoppedException => Flags.Respell(
                failure.Message
            ),
            OperationCanceledException => "Stopped before the end, so no result was written.",
            OutOfMemoryException =>
                "The machine ran out of memory. Close other programs, or ask for less: a shorter span, or fewer channels or particles.",
            _ =>
                $"{failure.GetType().Name}: {failure.Message.Split('\n')[0]} This is a fault in EegGpu; set EEGGPU_TRACE=1 for the details to report.",
        };
}

/// <summary>A run that ended early or in part, with a message of its own.</summary>
internal sealed class StoppedException(string message) : Exception(message);
