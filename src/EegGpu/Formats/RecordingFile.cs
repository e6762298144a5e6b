using EegGpu.Formats.BrainVision;
using EegGpu.Formats.Edf;
using EegGpu.Formats.Eeglab;
using EegGpu.Formats.Egi;
using EegGpu.Formats.Fif;
using EegGpu.Formats.Text;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;
using EegGpu.Storage;

namespace EegGpu.Formats;

/// <summary>Opens users' files. Whatever is wrong with one is an <see cref="InputException"/>.</summary>
public static class RecordingFile
{
    internal const int MostChannels = 4096;

    /// <summary>
    /// Opens EDF, BDF, BrainVision, EEGLAB, FIF, EGI simple binary, CSV, TSV or HDF5, with any BIDS tables beside it.
    /// Electrodes are placed by the options' file, else by those tables, else by the recording, else by their 10-05 labels.
    /// </summary>
    public static Recording Open(string path, ReadOptions? options = null)
    {
        options ??= new ReadOptions();
        Require.Positive(options.SampleRate);
        path = FormatDetector.Header(path);
        var recording = Guard(path, () => FormatDetector.Detect(path) switch
            {
                FileFormat.Hdf5 => StoredRecording.Read(path, options),
                FileFormat.Edf => EdfReader.Read(path, options),
                FileFormat.BrainVision => BrainVisionReader.Read(path, options),
                FileFormat.Mat5 => EeglabReader.Read(path, options, isHdf5: false),
                FileFormat.Mat73 => EeglabReader.Read(path, options, isHdf5: true),
                FileFormat.Fif => FifReader.Read(path, options),
                FileFormat.Egi => EgiReader.Read(path, options),
                _ => CsvReader.Read(path, options),
            });
        return recording.DisposeOnFailure(() => Guard(path, () => Complete(recording, path, options)));
    }

    /// <summary>Reads a lead field from HDF5, or from an MNE forward file.</summary>
    public static LeadField ReadHead(string path) => Guard(path, () => FormatDetector.Detect(path) switch
            {
                FileFormat.Hdf5 => StoredRecording.ReadHead(path),
                FileFormat.Fif => FifModels.ReadForward(path),
                _ => throw new InputException(
                    $"{path} is not a head model. `Head` takes HDF5 with a /head group, or an MNE forward file."
                ),
            });

    /// <summary>Reads an MNE covariance file, or the covariance that a recording stores. For a recording with none, it is that of all its samples.</summary>
    public static NoiseCovariance ReadNoise(string path)
    {
        if (
            Guard(path, () =>
                FormatDetector.Detect(FormatDetector.Header(path)) == FileFormat.Fif
                    ? FifModels.ReadCovariance(path)
                    : null
            ) is
            { } covariance
        )
            return covariance;
        using var recording = Open(path);
        return recording.Noise ?? Measure(recording);
    }

    /// <summary>The readers check what a sound file must have; this names the file for damage that shows only as a failed step.</summary>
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

    private static Recording Complete(Recording recording, string path, ReadOptions options)
    {
        List<string> warnings = [];
        if (recording.Channels.Count > MostChannels)
            throw new InputException(
                $"{path} has {recording.Channels.Count} channels, above the limit of {MostChannels}. If its samples are in columns, transpose it."
            );
        if (!double.IsFinite(recording.StartTime))
            throw new InvalidDataException("its start time is not a number");
        if (Math.Abs((options.SampleRate ?? recording.SampleRate) / recording.SampleRate - 1) > 1e-4)
            warnings.Add(
                Invariant(
                    $"`SampleRate` was not used, since the file gives its own rate of {recording.SampleRate:0.###} Hz. 'clean --resample' changes a rate."
                )
            );
        if (options.Condition is not null && !recording.Format.Contains("evoked", StringComparison.Ordinal))
            throw new InputException(
                $"`Condition` chooses among the averages of an evoked FIF file, and {path} is {recording.Format}. Use `Event` to choose trials."
            );

        // Our own files already hold what any tables said.
        recording = recording with { Files = recording.Files.Count > 0 ? recording.Files : [path] };
        if (recording.Format != StoredRecording.Format)
            recording = BidsSidecars.Apply(recording, path, useElectrodes: options.Electrodes is null);
        var channels =
            options.Electrodes is { } file
                ? ElectrodeLayout.Join(recording.Channels, ElectrodeFile.Read(file), Path.GetFileName(file), warnings)
            : recording.Channels.Any(channel => channel is { IsEeg: true, Position: not null })
                ? ElectrodeLayout.InMetres(recording.Channels, warnings)
            : ElectrodeLayout.Standard(recording.Channels);
        return recording.Warn(warnings) with
        {
            Channels = channels,
            Events =
            [
                .. recording
                    .Events.Where(marker => double.IsFinite(marker.Onset))
                    .OrderBy(marker => marker.Epoch)
                    .ThenBy(marker => marker.Onset),
            ],
        };
    }

    private static NoiseCovariance Measure(Recording recording)
    {
        const int Block = 1 << 15;
        var excerpt = Excerpt.Of(recording, new Selection(), []);
        var (scatter, freedom) = (Dense.Zeros(excerpt.Channels.Length, excerpt.Channels.Length), 0L);
        foreach (
            var samples in excerpt
                .Windows.SelectMany(window => window.Pieces(Block, recording.SampleRate))
                .Select(excerpt.Read)
        )
        {
            samples.AddToColumns(samples.MeanColumn(), -1);
            (scatter, freedom) = (scatter + samples.Scatter(), freedom + samples.ColumnCount - 1);
        }

        return freedom >= 2 * excerpt.Channels.Length
            ? new NoiseCovariance(excerpt.Labels, (scatter * (recording.AveragedTrials / (double)freedom)).ToArray())
            {
                IsOfSingleTrials = true,
                Projectors = recording.Projectors,
            }
            : throw new InputException(
                $"{recording.Files[0]} has {freedom} samples of noise, too few for the covariance of {excerpt.Channels.Length} channels. Give a longer recording."
            );
    }
}
