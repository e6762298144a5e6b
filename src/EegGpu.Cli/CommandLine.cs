using System.CommandLine.Help;
using System.CommandLine.Invocation;
using EegGpu.Cli.Commands;
using EegGpu.Cli.Output;
using EegGpu.Compute;

namespace EegGpu.Cli;

/// <summary>Parses arguments, runs the command, and turns whatever happens into a message and an exit code.</summary>
internal static class CommandLine
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;

    // A file may be named @1.edf, so there are no response files.
    public static ParserConfiguration Configuration => new() { ResponseFileTokenReplacer = null };

    public static Command Root() =>
        new("eeggpu", "Finds where EEG activity is, how it moves and what drives what.")
        {
            new DemoCommand(),
            new InfoCommand(),
            new ConvertCommand(),
            new CleanCommand(),
            new HeadCommand(),
            new LocalizeCommand(),
            new ResamplingCommand(),
            new ConnectivityCommand(),
            new MapCommand(),
            new FlowCommand(),
            new SurfaceCommand(),
            new ClassifyCommand(),
            new GroupCommand(),
            new ReportCommand(),
            new BatchCommand(),
            new Command("simulate", "Write a recording whose truth is known.")
            {
                new SimulateDipolesCommand(),
                new SimulateNetworkCommand(),
                new SimulateWaveCommand(),
            },
            new DevicesCommand(),
            new HelpOption(),
            new VersionOption(),
        };

    /// <exception cref="InputException">The arguments are not those of a command.</exception>
    public static ParseResult Parse(IReadOnlyList<string> arguments)
    {
        var parsed = Root().Parse(arguments, Configuration);
        RequireCommand(parsed);
        RequireOptions(parsed);
        return parsed;
    }

    /// <summary>The command of arguments that ask for neither help nor the version.</summary>
    public static CliCommand CommandOf(ParseResult parsed) => (CliCommand)parsed.CommandResult.Command;

    public static int Run(IReadOnlyList<string> arguments, Terminal terminal, CancellationToken cancellation = default)
    {
        try
        {
            var parsed = Parse(arguments.Count == 0 ? ["--help"] : arguments);
            if (parsed.Action is null && parsed.CommandResult.Command is CliCommand command)
                return command.Execute(parsed, terminal, cancellation);

            // Help or the version. Help that nobody asked for counts as a mistake of usage.
            int exit = parsed.Invoke(new InvocationConfiguration { Output = terminal.Out, Error = terminal.Error });
            return exit == Success && arguments.Count > 0 ? Success : BadInput;
        }
        catch (Exception failure)
        {
            terminal.Error.WriteLine($"error: {Terminal.Printable(Describe(failure))}");
            if (Environment.GetEnvironmentVariable("EEGGPU_TRACE") == "1")
                terminal.Error.WriteLine(failure);
            return failure is InputException ? BadInput : Failure;
        }
    }

    public static string Describe(Exception failure) =>
        failure switch
        {
            InputException or IOException or UnauthorizedAccessException or StoppedException => Flags.Respell(
                failure.Message
            ),
            DeviceException =>
                $"{failure.Message} Close other programs that use the GPU, check its driver, or use --device cpu.",
            OperationCanceledException => "Stopped before the end, so no result was written.",
            OutOfMemoryException => "The machine ran out of memory. "
                + "Close other programs, or ask for less: a shorter span, or fewer channels or particles.",
            _ => $"{failure.GetType().Name}: {failure.Message.Split('\n')[0]} "
                + "This is a fault in EegGpu; set EEGGPU_TRACE=1 for the details to report.",
        };

    private static string FullName(Command command) =>
        command.Parents.FirstOrDefault() is Command parent ? $"{FullName(parent)} {command.Name}" : command.Name;

    private static void RequireCommand(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        if (command.Subcommands.Count == 0 || parsed.Action is not (null or ParseErrorAction))
            return;
        string fault = parsed.UnmatchedTokens is [var stray, ..] ? $"has no command '{stray}'" : "needs a command";
        string known = string.Join(", ", command.Subcommands.Select(child => child.Name));
        throw new InputException($"{FullName(command)} {fault}. Use one of: {known}.");
    }

    private static void RequireOptions(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        string[] known = [.. command.Options.Select(option => option.Name)];
        var flags = parsed.Tokens.Select(token => token.Value.Split('=')[0]).Where(word => word is ['-', '-', _, ..]);

        // A list of files would take a mistyped option for one of them.
        var arguments = command
            .Arguments.SelectMany(argument => parsed.GetResult(argument)?.Tokens ?? [])
            .Select(token => token.Value);
        bool hasStrayFlag = arguments.Any(word => word is ['-', '-', _, ..] && !Path.Exists(word));
        if (parsed.Errors.Count == 0 && !hasStrayFlag)
            return;
        string problem = flags.Except(known).FirstOrDefault() is { } unknown
            ? $"There is no option {unknown}. The nearest is {Spelling.Nearest(unknown, known)}."
            : parsed.Errors.Select(error => error.Message).FirstOrDefault("An option comes after --.");
        throw new InputException($"{problem} See '{FullName(command)} --help'.");
    }
}

/// <summary>A run that ended early or in part, with a message of its own.</summary>
internal sealed class StoppedException(string message) : Exception(message);
