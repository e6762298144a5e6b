using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Storage;

namespace EegGpu.Cli;

/// <summary>One run of a command: its arguments, its summary, and where its result goes.</summary>
internal sealed class Invocation(ParseResult parsed, Terminal terminal, CancellationToken cancellation)
{
    private static readonly string[] MisleadingExtensions =
    [
        ".csv",
        ".tsv",
        ".txt",
        ".mat",
        ".eeg",
        ".gdf",
        ".cnt",
        ".mff",
        ".xdf",
        ".npy",
    ];

    private int averagedTrials = 1;

    public CancellationToken Cancellation => cancellation;

    public Terminal Terminal => terminal;

    /// <summary>The result's file; null if it is not to be saved.</summary>
    public string? Output { get; init; }

    public bool Overwrite { get; init; }

    public bool IsQuiet { get; init; }

    /// <summary>Stored among the result's options.</summary>
    public IReadOnlyList<string> Tags { get; init; } = [];

    /// <summary>Chooses the device where none is named; null while options are only checked.</summary>
    public AutomaticDevice? Automatic { get; init; }

    /// <summary>Where a study knows that an input's own recording may be now.</summary>
    public IReadOnlyList<string> KnownRecordings { get; init; } = [];

    public Summary Summary { get; } = new();

    public Outputs Outputs => field ??= new Outputs(Overwrite);

    private bool IsForAnotherTool => Output is not null && Export.FilesOf(Output).Count > 0;

    /// <summary>For reading options, without running their command.</summary>
    public static Invocation Silent(ParseResult parsed) =>
        new(parsed, new Terminal(TextWriter.Null, TextWriter.Null), CancellationToken.None) { IsQuiet = true };

    // An absent list would otherwise read as an empty one.
    public T? Get<T>(Option<T> option) =>
        parsed.GetResult(option) is { Implicit: false } ? parsed.GetValue(option) : default;

    public T? Get<T>(Argument<T> argument) => parsed.GetValue(argument);

    /// <summary>The text of an option that another part of the command owns; null if it is not there.</summary>
    public string? Text(string flag) =>
        parsed.CommandResult.Command.Options.FirstOrDefault(option => option.Name == flag) is Option<string?> known
            ? Get(known)
            : null;

    public T WithProgress<T>(Func<IProgress<WorkProgress>?, T> work) =>
        IsQuiet ? work(null) : ProgressDisplay.Show(terminal, work);

    /// <summary>A further file that the run writes, if one is named. It is checked now.</summary>
    public string? SideOutput(string? path) => path is null ? null : Outputs.Add(path);

    /// <summary>Keeps an input's files from being written over, and hashes them beside the work.</summary>
    public void NoteInput(Recording recording)
    {
        averagedTrials = recording.AveragedTrials;
        var files = recording.UsedFiles;
        Outputs.Protect(files.Select(file => file.Path));
        if (Output is not null)
            _ = Task.Run(() => files.Select(file => file.Sha256).ToArray());
    }

    /// <summary>Adds what every result says to the summary: its warnings, and any bad data that it left out.</summary>
    public void NoteResult(Result result)
    {
        Summary.Warn(result.Warnings);
        if (result.Coverage is not { } coverage)
            return;
        if (coverage.Trials.Count > 0 || averagedTrials > 1)
            Summary.Value("trials", Math.Max(1, coverage.Trials.Count) * averagedTrials);
        Summary.Value("bad_seconds", coverage.BadSeconds);
        string fate = result is RecordingResult ? "kept, but not learned from" : "left out";
        if (coverage.BadSeconds > 0)
            Summary.Fact("Bad spans", $"{coverage.BadSeconds:0.###} s {fate}");
    }

    public void NoteDevice(Device device) =>
        Summary.Fact("Device", $"{device.Info.Name} ({device.Info.Description})").Value("device", device.Info.Name);

    /// <summary>Writes the result, if an output was named.</summary>
    public void Save(Result result)
    {
        // A file beside one that was named, such as a noise recording's data, is known only now.
        Outputs.Protect(result.Provenance.Files.Select(file => file.Path));
        if (result is RecordingResult { Recording: var recording } && IsForAnotherTool)
            Save(recording);
        else
            SaveAsHdf5((path, options) => ResultFile.Write(path, result, options));
    }

    /// <summary>In the format that the output's extension names.</summary>
    public void Save(Recording recording)
    {
        if (IsForAnotherTool)
            Save((path, options) => Summary.Warn(Export.Recording(path, recording, options)));
        else
            SaveAsHdf5((path, options) => ResultFile.Write(path, recording, options));
    }

    /// <summary>Writes a file from <see cref="SideOutput"/>, if there is one.</summary>
    public void SaveBeside(string? path, Action<string> write)
    {
        if (path is null)
            return;
        write(path);
        Summary.Fact("Wrote", path);
    }

    private void SaveAsHdf5(Action<string, WriteOptions> write)
    {
        if (IsForAnotherTool || MisleadingExtensions.Contains(Path.GetExtension(Output)?.ToLowerInvariant()))
            Summary.Warn([
                $"{Output} holds HDF5, whatever its name. Only a recording can be .fif, .edf, .bdf, .vhdr or .set.",
            ]);
        Save(write);
    }

    private void Save(Action<string, WriteOptions> write)
    {
        if (Output is not { } path)
        {
            Summary.Line("Add -o FILE.h5 to save the full result.");
            return;
        }

        var options = new WriteOptions
        {
            Overwrite = Overwrite,
            CommandLine = Shell.Words(["eeggpu", .. parsed.Tokens.Select(token => token.Value)]),
            Warnings = Summary.Warnings,
            Tags = Tags,
            Cancellation = cancellation,
        };
        WithProgress(WriteAll);
        Summary.Fact("Wrote", path).Value("output", path);

        bool WriteAll(IProgress<WorkProgress>? progress)
        {
            write(path, options with { Progress = progress });
            return true;
        }
    }
}
