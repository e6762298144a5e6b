using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Recordings;

/// <summary>EEG with its channels and events. One opened from a file reads samples as needed, so dispose it.</summary>
public sealed record Recording : IDisposable
{
    // A marker this share of a sample late still belongs to that sample, since files round their times.
    private const double MarkerSlack = 0.25;

    /// <summary>Makes a recording from an array, which is copied.</summary>
    /// <param name="volts">[channel, sample].</param>
    /// <param name="channels">One for each row.</param>
    /// <param name="sampleRate">Hertz.</param>
    public Recording(double[,] volts, IReadOnlyList<Channel> channels, double sampleRate)
        : this(
            new MemorySamples(volts.Flatten(), volts.GetLength(0), volts.GetLength(1)),
            channels,
            sampleRate,
            volts.GetLength(1)
        )
    {
        if (channels.Count != volts.GetLength(0))
        {
            throw new InputException(
                $"The data has {volts.GetLength(0)} rows but there are {channels.Count} channels. "
                    + "Give the data as [channel, sample]."
            );
        }
    }

    internal Recording(SampleSource source, IReadOnlyList<Channel> channels, double sampleRate, long sampleCount)
    {
        if (!(sampleRate is > 1e-6 and < 1e9))
        {
            throw new InputException(
                Invariant($"The sampling rate is {sampleRate} Hz, which cannot be right. ")
                    + "Correct it where the recording was made."
            );
        }

        if (channels.Count == 0 || sampleCount <= 0)
        {
            throw new InputException(
                $"The recording holds no signal: it has {Wording.Count(channels.Count, "channel")} "
                    + $"and {Wording.Count(sampleCount, "sample")}."
            );
        }

        string[] labels = ChannelLabels.MakeUnique([.. channels.Select(channel => channel.Label)]);
        Channels = [.. channels.Zip(labels, (channel, label) => channel with { Label = label })];
        Source = source;
        SampleRate = sampleRate;
        SampleCount = sampleCount;
    }

    /// <summary>The channels, with repeated labels numbered.</summary>
    public IReadOnlyList<Channel> Channels { get; internal init; }

    /// <summary>Hertz.</summary>
    public double SampleRate { get; internal init; }

    /// <summary>The samples of a channel in one epoch.</summary>
    public long SampleCount { get; internal init; }

    /// <summary>1 for continuous or averaged data.</summary>
    public int EpochCount { get; internal init; } = 1;

    /// <summary>The time of the first sample, in seconds. Samples before zero are the default baseline.</summary>
    public double StartTime { get; init; }

    /// <summary>The markers.</summary>
    public IReadOnlyList<RecordingEvent> Events { get; init; } = [];

    /// <summary>What was odd about the file, and what was done about it.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The kind of file that it came from, for people to read.</summary>
    public string Format { get; internal init; } = "memory";

    /// <summary>Whether it is already cut into trials of one length.</summary>
    public bool IsEpoched { get; internal init; }

    /// <summary>How many trials were averaged to give the data as stored.</summary>
    public int AveragedTrials { get; internal init; } = 1;

    /// <summary>The noise covariance that its file stores, if any.</summary>
    public NoiseCovariance? Noise { get; internal init; }

    /// <summary>What a simulation was made from; null for real data.</summary>
    public Truth? Truth { get; internal init; }

    /// <summary>Every file that was read for it.</summary>
    public IReadOnlyList<UsedFile> UsedFiles => Origin.Files;

    /// <summary>The first sample after each gap or join. Nothing is filtered or fitted across one.</summary>
    public IReadOnlyList<long> Gaps => [.. Resumptions.Select(resumption => resumption.Sample)];

    /// <summary>How many patterns across the channels were removed from the data, as by ICA or MNE's SSP.</summary>
    public int ProjectorCount => Projectors.Count;

    /// <summary>The labels of channels that are a difference of two scalp electrodes, such as Fp1-F7.</summary>
    public IReadOnlyList<string> BipolarChannels => [.. Labels.Where(new ElectrodeNames(Labels).IsBipolar)];

    internal SampleSource Source { get; init; }

    internal Origin Origin
    {
        get => field.Seeing(Events, StartTime);
        init;
    } = Origin.Memory;

    /// <summary>For a reader of several files to list them: the one named, then its companions.</summary>
    internal IReadOnlyList<string> Files { get; init; } = [];

    internal IReadOnlyList<Resumption> Resumptions { get; init; } = [];

    /// <summary>Patterns that have been removed from the data, and so must be from a lead field.</summary>
    internal IReadOnlyList<Projector> Projectors { get; init; } = [];

    /// <summary>How many single trials would have to be averaged to leave its noise. A difference has fewer.</summary>
    internal double EffectiveTrials
    {
        get => field > 0 ? field : AveragedTrials;
        init;
    }

    /// <summary>Whether it is one average less another.</summary>
    internal bool IsDifference => EffectiveTrials < AveragedTrials;

    /// <summary>Whether it is one trial or an average, with a time zero of its own.</summary>
    internal bool IsResponse =>
        !IsEpoched && (AveragedTrials > 1 || StartTime < 0 || Format.Contains("evoked", StringComparison.Ordinal));

    internal Filters Filters { get; init; }

    /// <summary>The components of a recording that was cleaned with ICA.</summary>
    internal Decomposition? Ica { get; init; }

    internal string[] Labels => [.. Channels.Select(channel => channel.Label)];

    internal int[] AllRows => [.. Enumerable.Range(0, Channels.Count)];

    /// <summary>Reads every channel, as [channel, sample] in volts.</summary>
    /// <param name="first">The first sample, counted from 0.</param>
    /// <param name="count">How many samples.</param>
    /// <param name="epoch">The epoch, counted from 0.</param>
    public double[,] Read(long first, int count, int epoch = 0)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfNegative(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, SampleCount - first);
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)epoch, (uint)EpochCount, nameof(epoch));
        var volts = new double[Channels.Count, count];
        if (count > 0)
            Source.Read(epoch, AllRows, first, count, volts.AsSpan<double>());
        return volts;
    }

    /// <summary>A sample's time in seconds, allowing for gaps.</summary>
    public double TimeOf(long sample)
    {
        var start = new Resumption(0, StartTime);
        var latest = Resumptions.LastOrDefault(resumption => resumption.Sample <= sample, start);
        return latest.Time + (sample - latest.Sample) / SampleRate;
    }

    /// <summary>Closes the file, if there is one.</summary>
    public void Dispose() => Source.Dispose();

    /// <summary>An epoch's runs of samples between gaps.</summary>
    internal IEnumerable<Stretch> Stretches(int epoch)
    {
        Resumption[] starts = [new(0, StartTime), .. Resumptions];
        for (int i = 0; i < starts.Length; i++)
        {
            long end = i + 1 < starts.Length ? starts[i + 1].Sample : SampleCount;
            yield return new Stretch(epoch, starts[i].Sample, end - starts[i].Sample, starts[i].Time);
        }
    }

    /// <summary>Marks where data was cut out or joined. The time axis stays as it is.</summary>
    internal Recording BreakAt(IEnumerable<RecordingEvent> markers) =>
        BreakAt(markers.Select(marker => (long)Math.Ceiling((marker.Onset - StartTime) * SampleRate - MarkerSlack)));

    /// <summary>The same, by the first sample after each break.</summary>
    internal Recording BreakAt(IEnumerable<long> samples)
    {
        var within = samples.Where(sample => sample > 0 && sample < SampleCount);
        var breaks = Resumptions.Concat(within.Select(sample => new Resumption(sample, TimeOf(sample))));
        return this with { Resumptions = [.. breaks.DistinctBy(gap => gap.Sample).OrderBy(gap => gap.Sample)] };
    }

    internal Recording Warn(IEnumerable<string> warnings) => this with { Warnings = [.. Warnings, .. warnings] };

    /// <summary>The rows of the channels with these labels; -1 for one that it lacks.</summary>
    internal int[] RowsOf(IEnumerable<string> labels) => [.. labels.Select(ChannelLabels.Finder(Labels))];
}
