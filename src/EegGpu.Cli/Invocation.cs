using EegGpu.Cli.Output;
using EegGpu.Compute;
using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;
using EegGpu.Storage;

namespace EegGpu.Cli;

/// <summary>One run of a command: its arguments, what it has read, and where its result goes.</summary>
internal sealed class Invocation(
    ParseResult parsed,
    Terminal terminal,
    string command,
    string? output,
    bool overwrite,
    bool quiet,
    CancellationToken cancellation
)
{
    private readonly List<object> options = [];
    private readonly List<string> sideOutputs = [];
    private Task<string> inputHash = Provenance.Hash([]);

    public CancellationToken Cancellation => cancellation;

    public Terminal Terminal => terminal;

    public string? Output => output;

    public bool Overwrite => overwrite;

    public bool IsQuiet => quiet;

    public DeviceInfo? Device { get; set; }

    public Summary Summary { get; } = new();

    // An absent list would otherwise read as an empty one.
    public T? Get<T>(Option<T> option) =>
        parsed.GetResult(option) is { Implicit: false } ? parsed.GetValue(option) : default;

    public T? Get<T>(Argument<T> argument) => parsed.GetValue(argument);

    public T WithProgress<T>(Func<IProgress<WorkProgress>?, T> work) =>
        quiet ? work(null) : ProgressDisplay.Show(terminal, work);

    /// <summary>Refuses to write over a file that the run reads, even with --overwrite.</summary>
    public void Protect(params IEnumerable<string?> inputs)
    {
        foreach (string written in sideOutputs.Append(output).OfType<string>())
            if (inputs.OfType<string>().Any(input => Resolve(input) == Resolve(written)))
                throw new InputException(
                    $"The output {written} is also an input, and inputs are never changed. Choose another name."
                );
    }

    /// <summary>A further file that the run writes: the one named, else one beside the output. It is checked now.</summary>
    public string? SideOutput(string? named, string? extension = null)
    {
        string? path = named ?? (output is null || extension is null ? null : Path.ChangeExtension(output, extension));
        if (path is null)
            return null;
        if (sideOutputs.Append(output).Any(other => other is not null && Resolve(other) == Resolve(path)))
            throw new InputException(
                $"Two outputs would both be {path}. Give the HDF5 result a name that ends in .h5, and each other file its own."
            );
        AtomicFile.RequireWritable(path, overwrite);
        sideOutputs.Add(path);
        return path;
    }

    public void NoteInput(IReadOnlyList<string> files, object description)
    {
        Protect(files);
        NoteOptions(description);
        if (output is not null)
            inputHash = Provenance.Hash(files);
    }

    /// <summary>Adds a record's properties to the options that the result will carry.</summary>
    public void NoteOptions(object record) => options.Add(record);

    /// <summary>Writes the result, if an output was named.</summary>
    public void Save(Func<Hdf5Output> build, object resolvedOptions)
    {
        if (output is null)
        {
            Summary.Line("Add -o FILE.h5 to save the full result.");
            return;
        }

        var provenance = new Provenance(
            command,
            OptionsJson.Of([resolvedOptions, .. options]).Text(),
            Device?.Name ?? "cpu",
            inputHash
        )
        {
            CommandLine = string.Join(' ', parsed.Tokens.Select(token => Shell.Quote(token.Value)).Prepend("eeggpu")),
        };
        build().Save(output, overwrite, provenance, Summary.Warnings.Select(Flags.Respell));
        Summary.Fact("Wrote", output).Values(new { output });
    }

    /// <summary>Writes a recording a block at a time, which for a long one is the work itself.</summary>
    public void SaveRecording(Recording recording, object resolvedOptions, Action<Hdf5Output>? addMore = null) =>
        WithProgress(progress =>
        {
            Save(
                () =>
                {
                    var file = new Hdf5Output();
                    RecordingStore.Add(file, recording, progress, cancellation);
                    addMore?.Invoke(file);
                    return file;
                },
                resolvedOptions
            );
            return true;
        });

    /// <summary>Writes a file from <see cref="SideOutput"/>, if there is one.</summary>
    public void SaveBeside(string? path, Action<string> write)
    {
        if (path is null)
            return;
        write(path);
        Summary.Fact("Wrote", path);
    }

    public void NoteDevice() =>
        Summary.Fact("Device", $"{Device!.Name} ({Device.Description})").Values(new { device = Device.Name });

    /// <summary>A path with every link in it followed.</summary>
    private static string Resolve(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } folder)
            return path;
        var file = new FileInfo(Path.Combine(Resolve(folder), Path.GetFileName(path)));
        return file.LinkTarget is null
            ? file.FullName
            : Resolve(file.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
