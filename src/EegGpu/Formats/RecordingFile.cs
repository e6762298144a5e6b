using System.Text.Json.Nodes;
using EegGpu.Formats.Bids;
using EegGpu.Formats.BrainVision;
using EegGpu.Formats.Edf;
using EegGpu.Formats.Eeglab;
using EegGpu.Formats.Egi;
using EegGpu.Formats.Fif;
using EegGpu.Formats.Native;
using EegGpu.Formats.Neuroscan;
using EegGpu.Formats.Positions;
using EegGpu.Formats.Text;
using EegGpu.Formats.Xdf;
using EegGpu.HeadModels;
using EegGpu.Recordings;
using EegGpu.Results;
using EegGpu.Signals;

namespace EegGpu.Formats;

/// <summary>Opens users' files. Whatever is wrong with one is an <see cref="InputException"/>.</summary>
public static class RecordingFile
{
    internal const int MostChannels = 4096;

    // Rates that differ by less than this share are the same one, rounded.
    private const double RateSlack = 1e-4;

    /// <summary>
    /// Opens EDF, BDF, GDF, BrainVision, EEGLAB, FIF, EGI's MFF or simple binary, Neuroscan's CNT, XDF, CSV, TSV or
    /// HDF5, with any BIDS tables beside it. Electrodes are placed by the options' file, else by those tables, else by
    /// the recording, else by their 10-05 labels.
    /// </summary>
    public static Recording Open(string path, ReadOptions? options = null) => OpenRuns([path], options);

    /// <summary>Opens runs of one subject, and pools them as <see cref="Pooler.Pool"/> does.</summary>
    public static Recording OpenRuns(IReadOnlyList<string> paths, ReadOptions? options = null)
    {
        options ??= new ReadOptions();
        options.Validate();
        var pooled = Pooled(paths, options);
        return options.MinusCondition is null
            ? pooled
            : pooled.DisposeOnFailure(() => Subtracted(pooled, paths, options));
    }

    /// <summary>Reads a lead field from HDF5, or from an MNE forward file.</summary>
    public static LeadField ReadHead(string path)
    {
        var head = Guard(path, () => ReadLeadField(path));
        head.Origin = new Origin([new UsedFile(path, FileRole.Head)], new JsonObject { ["head"] = path });
        return head;
    }

    /// <summary>
    /// Reads an MNE covariance file, or the covariance that a recording stores. For a recording with none, it is that
    /// of all its samples outside the spans that are marked as bad.
    /// </summary>
    public static NoiseCovariance ReadNoise(string path)
    {
        var reading = new JsonObject { ["noise"] = path };
        bool isFif = Guard(path, () => FormatDetector.Detect(FormatDetector.Header(path))) == FileFormat.Fif;
        if (isFif && Guard(path, () => FifModels.ReadCovariance(path)) is { } covariance)
        {
            covariance.Origin = new Origin([new UsedFile(path, FileRole.Noise)], reading);
            return covariance;
        }

        using var recording = Open(path);
        var noise = recording.Noise ?? NoiseMeasurement.Of(recording, path);
        noise.Origin = new Origin(
            [.. recording.UsedFiles.Select(file => new UsedFile(file.Path, FileRole.Noise))],
            reading
        );
        return noise;
    }

    /// <summary>
    /// Readers check what a sound file must have. This names the file for damage that fails a later step.
    /// </summary>
    internal static T Guard<T>(string path, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception failure) when (failure is InvalidDataException or EndOfStreamException or OverflowException)
        {
            throw new InputException(
                $"{path} is damaged: {failure.Message.TrimEnd('.')}. Copy or export it again.",
                failure
            );
        }
    }

    private static Recording ReadAsItIs(string path, ReadOptions options) =>
        FormatDetector.Detect(path) switch
        {
            FileFormat.Hdf5 => Hdf5RecordingReader.Read(path, options),
            FileFormat.Edf => EdfReader.Read(path, options, isGdf: false),
            FileFormat.Gdf => EdfReader.Read(path, options, isGdf: true),
            FileFormat.Mff => MffReader.Read(path, options),
            FileFormat.Cnt => CntReader.Read(path, options),
            FileFormat.Xdf => new XdfReader(path, options).Read(),
            FileFormat.BrainVision => BrainVisionReader.Read(path, options),
            FileFormat.Mat5 => EeglabReader.Read(path, options, isHdf5: false),
            FileFormat.Mat73 => EeglabReader.Read(path, options, isHdf5: true),
            FileFormat.Fif => FifReader.Read(path, options),
            FileFormat.Egi => EgiReader.Read(path, options),
            _ => CsvReader.Read(path, options),
        };

    private static Recording Pooled(IReadOnlyList<string> paths, ReadOptions options)
    {
        List<Recording> runs = [];
        try
        {
            foreach (string path in paths)
                runs.Add(OpenOne(path, options));
            return Pooler.Pool(runs);
        }
        catch
        {
            runs.ForEach(run => run.Dispose());
            throw;
        }
    }

    private static Recording OpenOne(string path, ReadOptions options)
    {
        string header = FormatDetector.Header(path);
        var recording = Guard(header, () => ReadAsItIs(header, options));
        return recording.DisposeOnFailure(() => Guard(header, () => Complete(recording, path, header, options)));
    }

    /// <summary>Each condition is pooled by its own trials first, since runs may hold more of one.</summary>
    private static Recording Subtracted(Recording average, IReadOnlyList<string> paths, ReadOptions options)
    {
        if (options.Condition is null || !average.IsResponse)
            throw new InputException("`Minus` names what is subtracted from `Event` or `Condition`. Give that too.");
        using var other = Pooled(paths, options with { Condition = options.MinusCondition });
        if (other.Format == average.Format)
            throw new InputException($"`Condition` and `Minus` both name '{options.Condition}'. Name two averages.");
        return Pooler.Difference(average, other);
    }

    private static LeadField ReadLeadField(string path) =>
        FormatDetector.Detect(path) switch
        {
            FileFormat.Hdf5 => HeadGroup.Read(path),
            FileFormat.Fif => FifModels.ReadForward(path),
            _ => throw new InputException(
                $"{path} is not a head model. `Head` takes HDF5 with a /head group, or an MNE forward file."
            ),
        };

    /// <summary>What is the same for every format: the checks, the sidecars, the electrodes and the origin.</summary>
    private static Recording Complete(Recording recording, string named, string header, ReadOptions options)
    {
        List<string> warnings = [];
        Check(recording, header, options, warnings);
        IReadOnlyList<string> paths = recording.Files.Count > 0 ? recording.Files : [header];
        List<UsedFile> files = [.. paths.Select(path => new UsedFile(path, FileRole.Recording))];

        recording = LabelEncoding.MendChannels(recording, options);

        // Our own files already hold what any tables said.
        if (recording.Format != Hdf5RecordingReader.Format)
            recording = BidsSidecars.Apply(recording, header, options, files);
        recording = LabelEncoding.MendEvents(recording, options);
        var channels = PlaceElectrodes(recording.Channels, options, warnings);
        if (options.Electrodes is { } electrodes)
            files.Add(new UsedFile(electrodes, FileRole.Electrodes));

        var reading = Origin.Join(new JsonObject { ["input"] = Path.GetFullPath(named) }, Settings.ToJson(options));
        RecordingEvent[] timed = [.. recording.Events.Where(marker => double.IsFinite(marker.Onset))];
        if (timed.Length < recording.Events.Count)
            warnings.Add($"Left out {Wording.Count(recording.Events.Count - timed.Length, "event")} with no time.");
        IReadOnlyList<RecordingEvent> events =
        [
            .. timed.OrderBy(marker => marker.Epoch).ThenBy(marker => marker.Onset),
        ];
        return recording.Warn(warnings) with
        {
            Channels = [.. channels],
            Events = events,
            Origin = new Origin([.. files], reading) { AsRead = (events, recording.StartTime) },
        };
    }

    private static void Check(Recording recording, string path, ReadOptions options, List<string> warnings)
    {
        if (recording.Channels.Count > MostChannels)
        {
            throw new InputException(
                $"{path} has {recording.Channels.Count} channels, above the limit of {MostChannels}. "
                    + "If its samples are in columns, transpose it."
            );
        }

        if (!double.IsFinite(recording.StartTime))
            throw new InvalidDataException("its start time is not a number");
        if (options.Condition is not null && !recording.Format.Contains("evoked", StringComparison.Ordinal))
        {
            throw new InputException(
                $"`Condition` chooses among the averages of an evoked FIF or MFF file, and {path} is "
                    + $"{recording.Format}. "
                    + "Use `Event` to choose trials."
            );
        }

        if (options.Stream is not null && !recording.Format.StartsWith(XdfReader.Format, StringComparison.Ordinal))
            warnings.Add("`Stream` was not used, since only an XDF file has streams.");
        if (options.SampleRate is { } given && Math.Abs(given / recording.SampleRate - 1) > RateSlack)
        {
            warnings.Add(
                "`SampleRate` was not used, since the file gives its own rate "
                    + Invariant($"of {recording.SampleRate:0.###} Hz. 'clean --resample' changes a rate.")
            );
        }
    }

    private static Channel[] PlaceElectrodes(
        IReadOnlyList<Channel> channels,
        ReadOptions options,
        List<string> warnings
    )
    {
        var axes = Axes.Given(options);
        if (options.Electrodes is { } file)
            return ElectrodeLayout.Join(channels, ElectrodeFile.Read(file) with { GivenAxes = axes }, warnings);
        if (channels.Any(channel => channel is { IsEeg: true, Position: not null }))
            return ElectrodeLayout.InMetres(channels, axes, warnings);
        if (axes is not null)
            warnings.Add("`Axes` was not used, since the recording has no positions of its own.");
        return ElectrodeLayout.Standard(channels);
    }
}
