using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Recordings;

/// <summary>Samples of one epoch with no gap among them, the first of which is at <c>StartTime</c>.</summary>
internal readonly record struct Stretch(int Epoch, long First, long Count, double StartTime)
{
    public IEnumerable<Stretch> Pieces(int longest, double sampleRate)
    {
        for (long done = 0; done < Count; done += longest)
            yield return new Stretch(
                Epoch,
                First + done,
                Math.Min(longest, Count - done),
                StartTime + done / sampleRate
            );
    }
}

/// <summary>Where a discontinuous recording takes up again: a sample, and its true time.</summary>
internal readonly record struct Resumption(long Sample, double Time);

/// <summary>EEG with its channels and events. One opened from a file reads samples as they are needed, so dispose it.</summary>
public sealed record Recording : IDisposable
{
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
            throw new InputException(
                $"The data has {volts.GetLength(0)} rows but there are {channels.Count} channels. Give the data as [channel, sample]."
            );
    }

    internal Recording(SampleSource source, IReadOnlyList<Channel> channels, double sampleRate, long sampleCount)
    {
        if (!(sampleRate is > 1e-6 and < 1e9))
            throw new InputException(
                Invariant(
                    $"The sampling rate is {sampleRate} Hz, which cannot be right. Correct it where the recording was made."
                )
            );
        if (channels.Count == 0 || sampleCount <= 0)
            throw new InputException(
                $"The recording holds no signal: it has {Wording.Count(channels.Count, "channel")} and {Wording.Count(sampleCount, "sample")}."
            );
        string[] labels = ChannelLabels.MakeUnique([.. channels.Select(channel => channel.Label)]);
        (Source, SampleRate, SampleCount) = (source, sampleRate, sampleCount);
        Channels = [.. channels.Select((channel, i) => channel with { Label = labels[i] })];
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

    internal SampleSource Source { get; init; }

    internal string Format { get; init; } = "memory";

    /// <summary>The files that it is read from: the one named, then its companions.</summary>
    internal IReadOnlyList<string> Files { get; init; } = [];

    /// <summary>The BIDS tables that were applied.</summary>
    internal IReadOnlyList<string> Sidecars { get; init; } = [];

    internal bool IsEpoched { get; init; }

    /// <summary>How many trials were averaged to give the data as stored.</summary>
    internal int AveragedTrials { get; init; } = 1;

    internal IReadOnlyList<Resumption> Resumptions { get; init; } = [];

    internal NoiseCovariance? Noise { get; init; }

    /// <summary>Patterns across the channels that have been removed from the data, and so must be from a lead field.</summary>
    internal IReadOnlyList<Projector> Projectors { get; init; } = [];

    /// <summary>The components of a recording that was cleaned with ICA.</summary>
    internal Cleaning.Ica.Decomposition? Ica { get; init; }

    internal Truth? Truth { get; init; }

    internal string[] Labels => [.. Channels.Select(channel => channel.Label)];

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
            Source.Read(epoch, [.. Enumerable.Range(0, Channels.Count)], first, count, volts.AsSpan<double>());
        return volts;
    }

    /// <summary>Closes the file, if there is one.</summary>
    public void Dispose() => Source.Dispose();

    /// <summary>An epoch's runs of samples between gaps.</summary>
    internal IEnumerable<Stretch> Stretches(int epoch)
    {
        Resumption[] starts = [new(0, StartTime), .. Resumptions, new(SampleCount, 0)];
        return starts.Zip(starts.Skip(1), (start, next) =>
            new Stretch(epoch, start.Sample, next.Sample - start.Sample, start.Time)
        );
    }

    internal double TimeOf(long sample)
    {
        var (first, time) = Resumptions.LastOrDefault(
            resumption => resumption.Sample <= sample,
            new Resumption(0, StartTime)
        );
        return time + (sample - first) / SampleRate;
    }

    /// <summary>Marks where data was cut out or joined. The time axis stays as it is, but nothing is filtered or fitted across.</summary>
    internal Recording BreakAt(IEnumerable<RecordingEvent> markers) =>
        this with
        {
            Resumptions =
            [
                .. markers
                    .Select(marker => (long)Math.Ceiling((marker.Onset - StartTime) * SampleRate - 0.25))
                    .Where(sample => sample > 0 && sample < SampleCount)
                    .Distinct()
                    .Order()
                    .Select(sample => new Resumption(sample, StartTime + sample / SampleRate)),
            ],
        };

    internal Recording Warn(IEnumerable<string> warnings) => this with { Warnings = [.. Warnings, .. warnings] };
}
