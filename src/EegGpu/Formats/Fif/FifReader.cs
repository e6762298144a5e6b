using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>
/// Reads MNE's and Neuromag's raw, epoched and evoked FIF files, following a recording that is split over several.
/// </summary>
internal sealed class FifReader : IDisposable
{
    // The role of a reference to the file in which a recording goes on (FIFFV_ROLE_NEXT_FILE).
    private const int NextFileRole = 2;

    // Each part stays open, so their number needs a limit. Real recordings stay far below this one.
    private const int MostParts = 1000;

    private readonly List<FifFile> parts = [];
    private readonly List<string> warnings = [];

    private FifBlock Root => parts[0].Root;

    private bool IsOwn => Root.FindFirst(FifBlockKind.Measurement)?[FifTagKind.Creator]?.Text == OwnFiles.Maker;

    public static Recording Read(string path, ReadOptions options)
    {
        var reader = new FifReader();
        return reader.DisposeOnFailure(() => reader.ReadParts(path, options));
    }

    public void Dispose() => parts.ForEach(part => part.Dispose());

    private Recording ReadParts(string path, ReadOptions options)
    {
        OpenParts(path);
        RequireSignal(path);
        bool isOwn = IsOwn;
        var infoBlock = Root.FindFirst(FifBlockKind.MeasurementInfo);
        var info = new FifInfo(infoBlock ?? throw new InvalidDataException("it has no measurement info"), isOwn);
        if (options.Unit is not null)
            warnings.Add("`Unit` was not used, since FIF is always in volts.");
        var recording = ReadSignal(info, options);
        if (parts.Any(part => part.IsCutOff))
        {
            long samples = recording.SampleCount * recording.EpochCount;
            warnings.Add(Invariant($"The file is cut off. Its {samples:N0} whole samples were read."));
        }

        return recording with
        {
            Format = OwnFiles.Named(recording.Format, isOwn),
            Projectors = info.Projectors,
            Files = [.. parts.Select(part => part.Path)],
            Warnings = warnings,
        };
    }

    private void OpenParts(string path)
    {
        string? next = path;
        while (next is not null && parts.Count < MostParts && !IsOpen(next))
        {
            parts.Add(new FifFile(next));
            next = Continuation(parts[^1]);
        }
    }

    private bool IsOpen(string path) => parts.Any(part => part.Path == path);

    /// <summary>The path of the part after this one; null if there is none, or it is missing.</summary>
    private string? Continuation(FifFile part)
    {
        var reference = part.Root.FindWhere(FifBlockKind.Reference, FifTagKind.ReferenceRole, NextFileRole);
        if (reference?[FifTagKind.ReferenceFileName]?.Text is not { } name)
            return null;
        string? next = Companions.InFolder(Path.GetDirectoryName(part.Path) ?? "", Companions.WithoutFolder(name));
        if (next is null)
            warnings.Add($"The recording goes on in {name}, which is missing, so it ends early.");
        return next;
    }

    private void RequireSignal(string path)
    {
        if (Root.Holds([.. FifRaw.BlockKinds, FifBlockKind.Epochs, FifBlockKind.Evoked]))
            return;
        parts[0].RequireWhole();
        if (Root.Holds(FifBlockKind.ForwardSolution))
            throw new InputException($"{path} holds no signal. It is a forward solution, for `Head`.");
        if (Root.Holds(FifBlockKind.Covariance))
            throw new InputException($"{path} holds no signal. It is a covariance, for `Noise`.");
        throw new InputException($"{path} holds no signal. Give a raw, epochs or evoked file.");
    }

    private Recording ReadSignal(FifInfo info, ReadOptions options)
    {
        if (Root.Holds(FifRaw.BlockKinds))
            return FifRaw.Read(parts, info, options, warnings);
        if (Root.Holds(FifBlockKind.Epochs))
            return FifEpochs.Read(parts, info);

        // An average is read into memory, so no source takes over the files.
        var average = FifEvoked.Read(parts[0], info, options.Condition ?? (options.AnyCondition ? "1" : null));
        Dispose();
        return average;
    }
}
