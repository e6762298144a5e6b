using EegGpu.Recordings;

namespace EegGpu.Formats.Writing;

/// <summary>Some samples of every channel, as [channel, sample]. The array is used again for the next block.</summary>
internal readonly record struct Block(double[] Values, int Count)
{
    public ReadOnlySpan<double> Row(int channel) => Values.AsSpan(channel * Count, Count);
}

/// <summary>An event at its place among the samples that are written, which need not be a whole one.</summary>
internal sealed record Mark(double Sample, RecordingEvent Event);

/// <summary>
/// A recording on its way into another tool's format. None of those keeps the length of a pause, so its epochs and
/// stretches are laid end to end, and its events are placed by their samples.
/// </summary>
internal sealed class WriteJob(Recording recording, string path, bool overwrite)
{
    // Long enough for one efficient write, and small beside any machine's memory.
    private const int BlockValues = 1 << 20;

    public Recording Recording => recording;

    public string Path => path;

    public bool Overwrite => overwrite;

    public IProgress<WorkProgress>? Progress { get; init; }

    public CancellationToken Cancellation { get; init; }

    /// <summary>What the format could not hold.</summary>
    public List<string> Warnings { get; } = [];

    public long TotalSamples => recording.EpochCount * recording.SampleCount;

    /// <summary>The first sample of each epoch or stretch but the first.</summary>
    public IEnumerable<long> Joins =>
        recording.IsEpoched
            ? Enumerable.Range(1, recording.EpochCount - 1).Select(epoch => epoch * recording.SampleCount)
            : recording.Gaps;

    /// <summary>The events that have a place, in order. One within a pause goes to the sample after it.</summary>
    public IReadOnlyList<Mark> Marks => field ??= PlaceEvents();

    /// <summary>A channel's values in the unit that formats without volts use.</summary>
    public static double MicrovoltsIfElectrode(Channel channel) => channel.IsElectrode ? 1e6 : 1;

    /// <summary>A label on one line, since a control character would end a field.</summary>
    public static string OnOneLine(string label) =>
        string.Concat(label.Select(letter => char.IsControl(letter) ? ' ' : letter));

    /// <summary>Every sample, in blocks that end where an epoch does.</summary>
    /// <param name="stage">What the progress is called.</param>
    /// <param name="longest">The samples of a whole block; by default as many as suit the memory.</param>
    public IEnumerable<Block> Blocks(string stage = "Writing", int? longest = null)
    {
        int[] rows = recording.AllRows;
        int length = (int)Math.Min(longest ?? Math.Max(1, BlockValues / rows.Length), recording.SampleCount);
        var values = new double[length * rows.Length];
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
        for (long first = 0; first < recording.SampleCount; first += length)
        {
            Cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(length, recording.SampleCount - first);
            recording.Source.Read(epoch, rows, first, count, values.AsSpan(0, count * rows.Length));
            yield return new Block(values, count);
            Progress?.Report(new WorkProgress(stage, epoch * recording.SampleCount + first + count, TotalSamples));
        }
    }

    /// <summary>
    /// Writes [time, channel] in float32, as BrainVision and EEGLAB have it, with each channel's gain.
    /// </summary>
    public void WriteMultiplexed(Stream stream, Func<Channel, double> gain)
    {
        double[] gains = [.. recording.Channels.Select(gain)];
        var encoder = new BlockEncoder(NumberFormat.Float32);
        foreach (var block in Blocks())
            stream.Write(encoder.Multiplexed(block, gains));
    }

    /// <summary>MNE's annotations at each join that has none yet.</summary>
    public IEnumerable<Mark> JoinMarks()
    {
        var marked = Marks
            .Where(mark => mark.Event.Label == Formats.Joins.Label)
            .Select(mark => (long)Math.Round(mark.Sample));
        return Joins
            .Except(marked)
            .SelectMany(_ => Formats.Joins.Labels, (sample, label) => new Mark(sample, new(0, label)));
    }

    /// <summary>Where in an epoch its time zero is, in samples.</summary>
    public double ZeroOf(int epoch) => epoch * recording.SampleCount - recording.StartTime * recording.SampleRate;

    /// <summary>The label of the event at an epoch's time zero; null if it has none.</summary>
    public string?[] EpochLabels()
    {
        var atZero = recording.Events.Where(marker => Math.Abs(marker.Onset * recording.SampleRate) <= 1);
        var byEpoch = atZero.OrderBy(marker => Math.Abs(marker.Onset)).ToLookup(marker => marker.Epoch);
        return [.. Enumerable.Range(0, recording.EpochCount).Select(epoch => byEpoch[epoch].FirstOrDefault()?.Label)];
    }

    /// <summary>Warns, in one sentence, of all that this recording has and the format does not keep.</summary>
    public void WarnOfLosses(string format, params IEnumerable<string?> losses)
    {
        bool hasPauses = recording.Resumptions.Any(gap =>
            gap.Time - recording.TimeOf(gap.Sample - 1) > 1.5 / recording.SampleRate
        );
        string?[] always =
        [
            hasPauses ? "the lengths of the pauses" : null,
            recording.Noise is null ? null : "the noise covariance",
            recording.Truth is null ? null : "the simulation's truth",
        ];
        string[] lost = [.. losses.Concat(always).OfType<string>()];
        if (lost.Length > 0)
            Warnings.Add($"{format} cannot hold {string.Join("; ", lost)}. An .h5 file keeps everything.");
    }

    /// <summary>For a file that holds its time zero where MNE does not look.</summary>
    public void WarnThatMneStartsAtZero() =>
        Warnings.Add(
            Invariant(
                $"MNE reads this file as continuous from 0 s, though it starts at {recording.StartTime:0.###} s. "
            ) + $"A name that ends in {(recording.EpochCount > 1 ? "-epo.fif" : "-ave.fif")} keeps the times there."
        );

    /// <summary>Says which labels were written otherwise than they are.</summary>
    public void WarnOfChanges(string kind, IEnumerable<string> labels, IEnumerable<string> written, string reason)
    {
        var changed = labels.Zip(written).Where(pair => pair.First != pair.Second).Distinct();
        string[] changes = [.. changed.Select(pair => $"'{pair.First}' as '{pair.Second}'")];
        if (changes.Length > 0)
            Warnings.Add($"Since {reason}, these {kind} were written under other names: {Wording.List(changes)}.");
    }

    private Mark[] PlaceEvents()
    {
        Stretch[] stretches = [.. recording.Stretches(0)];
        Mark[] placed = [.. recording.Events.Select(Place).OfType<Mark>().OrderBy(mark => mark.Sample)];
        if (placed.Length < recording.Events.Count)
            Warnings.Add(
                $"Left out {Wording.Count(recording.Events.Count - placed.Length, "event")} outside the samples."
            );
        return placed;

        Mark? Place(RecordingEvent marker)
        {
            double start = SampleAt(marker.Onset);
            double end = SampleAt(marker.Onset + marker.Duration);
            if (Math.Round(end) < 0 || Math.Round(start) >= recording.SampleCount)
                return null;
            start = Math.Max(0, start);
            double duration = Math.Max(0, Math.Min(end, recording.SampleCount) - start) / recording.SampleRate;
            return new Mark(marker.Epoch * recording.SampleCount + start, marker with { Duration = duration });
        }

        double SampleAt(double time)
        {
            int index = Math.Max(0, Array.FindLastIndex(stretches, stretch => stretch.StartTime <= time));
            double sample = stretches[index].First + (time - stretches[index].StartTime) * recording.SampleRate;
            return index + 1 < stretches.Length ? Math.Min(sample, stretches[index].End) : sample;
        }
    }
}
