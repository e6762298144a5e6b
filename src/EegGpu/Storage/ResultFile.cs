using EegGpu.Formats;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Localization;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>Saves recordings and results as HDF5, and reads them back. A file appears only when it is whole.</summary>
public static class ResultFile
{
    // A file is of the first kind whose mark it has: a flow has maps too, and a cleaned file a recording.
    private static readonly ResultStore[] Stores =
    [
        new LocalizationStore(),
        new GroupStore(),
        new HeadStore(),
        new ConnectivityStore(),
        new StudyStore(),
        new FlowStore(),
        new FlowAverageStore(),
        new CleaningStore(),
        new SurfaceStore(),
        new PhantomStore(),
        new ClassificationStore(),
        new MapStore(),
        new RecordingStore(),
    ];

    /// <summary>Saves a recording, a block at a time.</summary>
    /// <inheritdoc cref="Write(string, Result, WriteOptions)" path="/exception"/>
    public static void Write(string path, Recording recording, bool overwrite) =>
        Write(path, recording, new WriteOptions { Overwrite = overwrite });

    /// <inheritdoc cref="Write(string, Recording, bool)"/>
    public static void Write(string path, Recording recording, WriteOptions options)
    {
        var notes = new RunNotes(Provenance.Of(recording.Origin), recording.Warnings);
        Write(path, new RecordingResult(notes, recording), options);
    }

    /// <summary>Saves sources.</summary>
    /// <inheritdoc cref="Write(string, Result, WriteOptions)" path="/exception"/>
    public static void Write(string path, LocalizationResult result, bool overwrite) =>
        Write(path, (Result)result, overwrite);

    /// <inheritdoc cref="Write(string, Result, WriteOptions)"/>
    public static void Write(string path, Result result, bool overwrite) =>
        Write(path, result, new WriteOptions { Overwrite = overwrite });

    /// <summary>Saves any result, with its provenance and warnings.</summary>
    /// <exception cref="InputException">
    /// The file exists and is not to be overwritten, or its folder cannot be written to.
    /// </exception>
    public static void Write(string path, Result result, WriteOptions options)
    {
        var outputs = new Outputs(options.Overwrite);
        outputs.Protect(result.Provenance.Files.Select(file => file.Path));
        outputs.Add(path);
        var output = new Hdf5Output();
        Stores.First(store => store.Kind == result.GetType()).Write(output, result, options);
        NotesStore.Write(output, result.Notes, options);
        output.Save(path, options.Overwrite);
    }

    /// <summary>Reads a result of any kind. A <see cref="RecordingResult"/> holds its file open.</summary>
    /// <exception cref="InputException">The file is missing, damaged, or no result.</exception>
    public static Result Read(string path) => Read<Result>(path);

    /// <summary>Reads a result of one kind, such as a <see cref="LocalizationResult"/>.</summary>
    /// <exception cref="InputException">The file is missing, damaged, or of another kind.</exception>
    public static T Read<T>(string path)
        where T : Result
    {
        using var input = Open(path);
        if (StoreOf(input) is not { } store)
            throw new InputException(
                $"{path} is not an EegGpu result. Give the .h5 file that a command wrote with -o."
            );
        if (store.Kind.IsAssignableTo(typeof(T)))
            return (T)RecordingFile.Guard(path, () => store.Read(input, NotesStore.Read(input)));

        string wanted = Stores.First(other => other.Kind.IsAssignableTo(typeof(T))).Description;
        throw new InputException($"{path} is {store.Description}, where {wanted} is needed.");
    }

    /// <summary>
    /// Whether a file is a result of this kind. A missing file and a recording in another format are not.
    /// </summary>
    /// <exception cref="InputException">The file is damaged, or of no known format.</exception>
    public static bool Holds<T>(string path)
        where T : Result
    {
        if (!File.Exists(path))
            return false;
        var format = RecordingFile.Guard(path, () => FormatDetector.Detect(FormatDetector.Header(path)));
        if (format != FileFormat.Hdf5)
            return false;
        using var input = Open(path);
        return StoreOf(input)?.Kind.IsAssignableTo(typeof(T)) == true;
    }

    /// <summary>Reads only how a result was made.</summary>
    /// <exception cref="InputException">The file is missing or damaged.</exception>
    public static Provenance ReadProvenance(string path)
    {
        using var input = Open(path);
        return RecordingFile.Guard(path, () => NotesStore.Read(input).Provenance);
    }

    /// <summary>
    /// Opens the recording that a result was made from, as it was read then. It is looked for where it was, beside
    /// the result, and where it would be if a folder that held both was moved. Its hash tells which is the one.
    /// </summary>
    /// <exception cref="InputException">It is gone, it or a sidecar has changed, or it was never a file.</exception>
    public static Recording OpenInput(Result result) => OpenInput(result, []);

    /// <summary>The same, with further places where it may be.</summary>
    /// <inheritdoc cref="OpenInput(Result)" path="/exception"/>
    public static Recording OpenInput(Result result, IEnumerable<string> elsewhere) =>
        new InputFinder(result).Open(elsewhere);

    private static Hdf5Input Open(string path)
    {
        InputFile.Require(path);
        return NativeFormat.Open(path);
    }

    private static ResultStore? StoreOf(Hdf5Input input) => Stores.FirstOrDefault(store => input.Has(store.Mark));
}
