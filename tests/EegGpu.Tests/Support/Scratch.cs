using System.Diagnostics;
using System.Runtime.CompilerServices;
using System.Text.Json;
using System.Text.Json.Nodes;
using EegGpu.Cli;
using EegGpu.Cli.Output;
using EegGpu.Formats.Hdf5;

namespace EegGpu.Tests.Support;

public sealed record Outcome(int Exit, string Out, string Error)
{
    public JsonNode Json => JsonNode.Parse(Out)!;

    public Outcome Succeeded()
    {
        Assert.True(Exit == 0, $"exit {Exit}: {Error}{Out}");
        return this;
    }
}

/// <summary>A test with a folder of its own, in which it runs eeggpu and the Python references.</summary>
public abstract class Scratch : IDisposable
{
    private static readonly string Interpreter = Environment.GetEnvironmentVariable("EEGGPU_PYTHON")
        ?? "/usr/bin/python3";

    // The copy beside the tests cannot find its native libraries when it runs alone.
    private static readonly string Program = Path.GetFullPath(
        Path.Combine(
            AppContext.BaseDirectory,
            "../../../../../src/EegGpu.Cli/bin",
            new DirectoryInfo(AppContext.BaseDirectory).Parent!.Name,
            "net10.0/EegGpu.Cli.dll"
        )
    );

    private static readonly Lazy<bool> HasReferences = new(() =>
        File.Exists(Interpreter)
        && Finish(
            Start(
                Interpreter,
                [
                    "-c",
                    "import importlib.util as u; assert all(map(u.find_spec, "
                        + "['h5py', 'mne', 'nibabel', 'scipy', 'statsmodels']))",
                ]
            )
        ).Exit == 0
    );

    private static readonly JsonSerializerOptions SnakeCase = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
    };

    protected static string[] ProgramWords =>
        [Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet", Program];

    protected string Folder { get; } = Directory.CreateTempSubdirectory("eeggpu-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    internal static Process Start(
        string program,
        IEnumerable<string> arguments,
        string? folder = null,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            WorkingDirectory = folder,
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        return Process.Start(start)!;
    }

    internal static Outcome Finish(Process process)
    {
        using (process)
        {
            var error = process.StandardError.ReadToEndAsync();
            string output = process.StandardOutput.ReadToEnd();
            process.WaitForExit();
            return new Outcome(process.ExitCode, output, error.GetAwaiter().GetResult());
        }
    }

    protected static Outcome Run(params object[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        return new Outcome(
            CommandLine.Run([.. arguments.Select(argument => $"{argument}")], new Terminal(output, error)),
            output.ToString(),
            error.ToString()
        );
    }

    /// <summary>eeggpu as a process of its own, for signals and for settings of the runtime.</summary>
    protected Process Spawn(object[] arguments, params (string, string)[] environment) =>
        Start(ProgramWords[0], [ProgramWords[1], .. arguments.Select(argument => $"{argument}")], Folder, environment);

    /// <summary>
    /// Bad input exits with 2 and one short message that holds these words, and leaves no file behind.
    /// </summary>
    protected void AssertRefused(object[] arguments, params string[] words)
    {
        string[] before = Directory.GetFiles(Folder, "*", SearchOption.AllDirectories);
        var outcome = Run(arguments);
        Assert.True(outcome.Exit == 2, $"exit {outcome.Exit}: {outcome.Error}{outcome.Out}");
        Assert.StartsWith("error: ", Assert.Single(outcome.Error.TrimEnd().Split('\n')), StringComparison.Ordinal);
        Assert.All(words, word => Assert.Contains(word, outcome.Error, StringComparison.Ordinal));
        Assert.Equal(before, Directory.GetFiles(Folder, "*", SearchOption.AllDirectories));
    }

    protected string In(string name) => Path.Combine(Folder, name);

    protected string Write(string name, string text)
    {
        File.WriteAllText(In(name), text);
        return In(name);
    }

    protected string Save(Recording recording, string name = "recording.h5")
    {
        EegGpu.Storage.ResultFile.Write(In(name), recording, overwrite: true);
        return In(name);
    }

    /// <summary>An object as JSON with names in snake case.</summary>
    protected static string ForPython(object values) => JsonSerializer.Serialize(values, SnakeCase);

    protected static double[] Numbers(string file, string dataset)
    {
        using var input = new Hdf5Input(file);
        return input.Numbers(dataset);
    }

    /// <summary>
    /// Runs a script in the folder, with numpy as np, h5py and the arguments as args. A failed assert there fails the
    /// test.
    /// </summary>
    protected string Python(string script, params object[] arguments)
    {
        Needs.That(
            HasReferences.Value,
            "needs Python with h5py, mne, nibabel, scipy and statsmodels: install them, or set EEGGPU_PYTHON"
        );
        string prelude =
            "import sys, json, h5py, numpy as np\nfrom numpy.testing import assert_allclose\nargs = sys.argv[1:]\n";
        return Finish(
                Start(
                    Interpreter,
                    ["-B", "-c", prelude + script, .. arguments.Select(argument => $"{argument}")],
                    Folder,
                    ("MNE_LOGGING_LEVEL", "ERROR"),
                    ("OPENBLAS_NUM_THREADS", "1")
                )
            )
            .Succeeded()
            .Out;
    }

    [ModuleInitializer]
    internal static void ConfigureLikeTheProgram() => MathNet.Numerics.Control.UseSingleThread();
}
