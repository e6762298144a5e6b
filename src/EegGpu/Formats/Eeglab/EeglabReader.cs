using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Eeglab;

/// <summary>
/// Reads EEGLAB's .set (Delorme and Makeig 2004): the EEG struct, or since 2021 its fields as variables, with the
/// samples inside or in a .fdt file.
/// </summary>
internal sealed class EeglabReader(MatValue eeg, string path)
{
    // Far above any real count, so that a damaged one still converts to an integer.
    private const double LargestCount = 1e12;

    private readonly List<string> warnings = [];

    public static Recording Read(string path, ReadOptions options, bool isHdf5)
    {
        IDisposable file = isHdf5 ? new Hdf5Input(path) : new Mat5File(path);
        return file.DisposeOnFailure(() =>
        {
            MatValue variables = file is Hdf5Input input ? new Mat73Value(input, path: "") : (Mat5File)file;
            var dataset = variables["EEG"] ?? variables;
            bool isOwn = IsOwn(dataset);
            var recording = new EeglabReader(dataset, path).Read(options);

            // Samples inside the .set keep it open, and their source closes it.
            bool samplesAreApart = recording.Files.Count > 1;
            if (samplesAreApart)
                file.Dispose();
            return recording with { Format = OwnFiles.Named(isHdf5 ? "EEGLAB (MAT 7.3)" : "EEGLAB (MAT 5)", isOwn) };
        });
    }

    private static bool IsOwn(MatValue dataset) => dataset["comments"]?.Text == OwnFiles.Note;

    private Recording Read(ReadOptions options)
    {
        if (eeg["data"] is not { } data || eeg["srate"]?.Number is not { } rate)
            throw new InputException(
                $"{path} is a MATLAB file, but not an EEGLAB dataset: it has no data and srate. "
                    + "Save it with pop_saveset, or from FieldTrip as BrainVision or EDF."
            );
        string? dataPath = data.Text is { } name ? FindDataFile(name) : null;
        var stated = ToSize(dataPath is null ? data.Shape : [Count("nbchan"), Count("pnts"), Count("trials")]);
        var (channels, gains) = EeglabChannels.Read(eeg, stated.Channels, options, warnings);
        var (source, present) = dataPath is null
            ? (data.Samples(gains, stated.Samples), stated)
            : OpenDataFile(dataPath, gains, stated);

        return source.DisposeOnFailure(() =>
        {
            // Only an epoch or an average starts before zero.
            double xmin = eeg["xmin"]?.Number ?? 0;
            double start = stated.IsEpoched ? xmin : Math.Min(0, xmin);
            var events = Events(stated, present.Epochs, start, rate);
            var recording = new Recording(source, channels, rate, present.Epochs == 0 ? 0 : present.Samples)
            {
                IsEpoched = stated.IsEpoched,
                EpochCount = present.Epochs,
                StartTime = start,
                Events = [.. events],
                Files = dataPath is null ? [path] : [path, dataPath],
                Warnings = warnings,
            };
            return recording.IsEpoched ? recording : recording.BreakAt(recording.Events.Where(IsBoundary));
        });
    }

    /// <summary>Where the types of events are numbers, EEGLAB and ERPLAB write a boundary as -99.</summary>
    public static bool IsBoundary(RecordingEvent marker) =>
        marker.Label == "-99" || marker.Label.Equals("boundary", StringComparison.OrdinalIgnoreCase);

    private string FindDataFile(string name) =>
        Companions.Find(path, name, ".fdt", warnings)
        ?? throw new InputException(
            $"{path} keeps its samples in '{name}', which is not beside it. Copy that file too."
        );

    private long Count(string field) => (long)Math.Clamp(eeg[field]?.Number ?? 1, 0, LargestCount);

    /// <summary>From [channel, time, epoch], of which MATLAB leaves out trailing sizes of 1.</summary>
    private DataSize ToSize(long[] shape)
    {
        long[] padded = [.. shape, 1, 1, 1];
        long channels = padded[0];
        long samples = padded[1];
        long epochs = padded[2];
        bool hasMoreAxes = padded.Skip(3).Any(size => size != 1);
        if (
            channels is < 1 or > RecordingFile.MostChannels
            || samples < 1
            || epochs is < 1 or > int.MaxValue
            || hasMoreAxes
        )
            throw new InputException(
                $"{path} holds no signal that can be read: "
                    + $"its data is {channels} channels by {samples} samples by {epochs} epochs."
            );
        return new DataSize((int)channels, samples, (int)epochs);
    }

    /// <summary>A .fdt file is multiplexed float32. The older .dat holds one channel after another.</summary>
    private (SampleSource Source, DataSize Present) OpenDataFile(string dataPath, double[] gains, DataSize stated)
    {
        var file = BinaryFile.Open(dataPath);
        bool multiplexed = !dataPath.EndsWith(".dat", StringComparison.OrdinalIgnoreCase);
        long samples = file.Length / ((long)sizeof(float) * gains.Length);
        var present = file.DisposeOnFailure(() =>
        {
            LineEnds.RequireUnconverted(file, offset: 0);
            return WholePart(stated, samples, dataPath, multiplexed);
        });
        var block = new SampleBlock(file, Offset: 0, samples, NumberFormat.Float32, multiplexed);
        return (new BlockSamples([block], gains, present.Samples), present);
    }

    /// <summary>What can be read of a data file that holds this many samples, through all its epochs.</summary>
    private DataSize WholePart(DataSize stated, long samples, string dataPath, bool multiplexed)
    {
        double expected = (double)stated.Samples * stated.Epochs;
        if (samples == expected)
            return stated;
        if (!multiplexed || samples > expected)
            throw new InputException(
                Invariant($"{dataPath} holds {samples:N0} samples, where its .set file describes {expected:N0}. ")
                    + "The two do not belong together; save the dataset again."
            );

        var whole = stated.IsEpoched
            ? new DataSize(stated.Channels, stated.Samples, Epochs: (int)(samples / stated.Samples))
            : new DataSize(stated.Channels, samples, Epochs: 1);
        warnings.Add(
            Invariant($"{Path.GetFileName(dataPath)} is cut off: it holds {whole.Samples * whole.Epochs:N0} samples ")
                + "in whole epochs or frames, and those were read."
        );
        return whole;
    }

    /// <summary>The events of the epochs that are present. Their values are read as they are enumerated.</summary>
    private IEnumerable<RecordingEvent> Events(DataSize stated, int epochsPresent, double start, double rate)
    {
        var events = eeg["event"];
        var types = events?.Field("type") ?? [];
        var durations = events?.Field("duration") ?? [];
        var epochNumbers = events?.Field("epoch") ?? [];
        var latencies = events?.Field("latency") ?? [];
        return Enumerable.Range(0, latencies.Count).Select(Event).OfType<RecordingEvent>();

        // Latencies count samples from 1, through all the epochs end to end.
        RecordingEvent? Event(int i)
        {
            if (latencies[i].Number is not { } latency)
                return new RecordingEvent(double.NaN, "");
            int epoch = stated.IsEpoched ? EpochOf(i, latency) : 0;
            if (epoch < 0 || epoch >= epochsPresent)
                return null;
            double onset = start + (latency - 1 - epoch * stated.Samples) / rate;
            string label = types.ElementAtOrDefault(i)?.Label?.Trim() ?? "";
            double samples = durations.ElementAtOrDefault(i)?.Number ?? 0;
            return new RecordingEvent(onset, label) { Epoch = epoch, Duration = samples / rate };
        }

        // The epoch that the event names, counted from 1, or else the one that its latency falls in.
        int EpochOf(int i, double latency)
        {
            double? named = epochNumbers.ElementAtOrDefault(i)?.Number - 1;
            return (int)(named ?? (latency - 0.5) / stated.Samples);
        }
    }

    /// <summary>The samples are those of one channel in one epoch.</summary>
    private readonly record struct DataSize(int Channels, long Samples, int Epochs)
    {
        public bool IsEpoched => Epochs > 1;
    }
}
