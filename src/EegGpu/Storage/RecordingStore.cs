using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Storage;

/// <summary>Writes the /recording and /truth groups.</summary>
internal static class RecordingStore
{
    // Long enough for each channel's piece to be one efficient write, and small beside any machine's memory.
    private const int BlockValues = 1 << 22;

    public static void Add(
        Hdf5Output output,
        Recording recording,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var channels = recording.Channels;
        output.Attribute("recording", "sfreq", recording.SampleRate);
        output.Attribute("recording", "tmin", recording.StartTime);
        output.Attribute("recording", "averaged_trials", recording.AveragedTrials);
        output.AddText("recording/channels", recording.Labels, "channel");
        output.AddText("recording/types", channels.Select(channel => channel.Type), "channel");
        output.AddText(
            "recording/bad_channels",
            channels.Where(channel => channel.IsBad).Select(channel => channel.Label),
            "bad channel"
        );
        output.AddPoints(
            "recording/positions",
            channels.Select(channel => channel.Position ?? Point3.Unknown),
            "channel"
        );
        output.Add("recording/events/onset", recording.Events.Select(marker => marker.Onset), "s", "event");
        output.Add("recording/events/duration", recording.Events.Select(marker => marker.Duration), "s", "event");
        output.AddText("recording/events/label", recording.Events.Select(marker => marker.Label), "event");
        if (recording.IsEpoched)
            output.Add(
                "recording/events/epoch",
                recording.Events.Select(marker => marker.Epoch).ToArray(),
                "1",
                "event"
            );
        if (recording.Resumptions.Count > 0)
        {
            output.Add("recording/gaps/sample", recording.Resumptions.Select(gap => gap.Sample).ToArray(), "1", "gap");
            output.Add("recording/gaps/time", recording.Resumptions.Select(gap => gap.Time), "s", "gap");
        }

        if (recording.Projectors.Count > 0)
            output.Add(
                "recording/projectors",
                Matrix.Build.DenseOfRowArrays(recording.Projectors.Select(projector => projector.On(recording.Labels))),
                "1",
                "projector, channel"
            );
        if (recording.Noise is { } noise)
            output.Add("recording/noise_covariance", noise.On(recording.Labels), "V^2", "channel, channel");
        AddTruth(output, recording.Truth);
        AddSamples(output, "recording/data", recording, "V", "channel", progress, cancellation);
    }

    /// <summary>Streams a recording's samples into a dataset, as float32 unless that would lose something.</summary>
    public static void AddSamples(
        Hdf5Output output,
        string path,
        Recording recording,
        string unit,
        string row,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        string dimensions = recording.IsEpoched ? $"epoch, {row}, time" : $"{row}, time";
        long[] shape = new long[] { recording.EpochCount, recording.Channels.Count, recording.SampleCount }[
            (recording.IsEpoched ? 0 : 1)..
        ];
        if (recording.Source.NeedsDouble)
            output.AddStream<double>(path, shape, unit, dimensions, write =>
                Stream(recording, block => block, write, progress, cancellation)
            );
        else
            output.AddStream<float>(path, shape, unit, dimensions, write =>
                Stream(recording, Narrower(), write, progress, cancellation)
            );
    }

    public static void AddTruth(Hdf5Output output, Truth? truth)
    {
        if (truth is null)
            return;
        output.AddPoints("truth/positions", truth.Positions, "source");
        if (truth.Moments is { } moments)
            output.Add("truth/moments", moments, "A m", "source, axis, time");
        if (truth.Links is { } links)
            output.Add("truth/links", links, "1", "source, target");
        if (truth.Tracks is { } tracks)
            output.Add("truth/tracks", tracks, "m", "time, source, axis");
    }

    private static void Stream<T>(
        Recording recording,
        Func<Memory<double>, Memory<T>> convert,
        Hdf5Output.SlabWriter<T> write,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        int skip = recording.IsEpoched ? 0 : 1,
            channels = recording.Channels.Count,
            step = (int)Math.Min(Math.Max(1, BlockValues / channels), recording.SampleCount);
        int[] rows = [.. Enumerable.Range(0, channels)];
        var block = GC.AllocateUninitializedArray<double>(step * channels);
        for (int epoch = 0; epoch < recording.EpochCount; epoch++)
        for (long first = 0; first < recording.SampleCount; first += step)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = (int)Math.Min(step, recording.SampleCount - first);
            recording.Source.Read(epoch, rows, first, count, block.AsSpan(0, count * channels));
            write(
                convert(block.AsMemory(0, count * channels)),
                new long[] { epoch, 0, first }[skip..],
                new long[] { 1, channels, count }[skip..]
            );
            progress?.Report(
                new WorkProgress(
                    "Writing",
                    epoch * recording.SampleCount + first + count,
                    recording.EpochCount * recording.SampleCount
                )
            );
        }
    }

    private static Func<Memory<double>, Memory<float>> Narrower()
    {
        float[] narrow = [];
        return block =>
        {
            narrow = narrow.Length < block.Length ? GC.AllocateUninitializedArray<float>(block.Length) : narrow;
            Narrow(block.Span, narrow);
            return narrow.AsMemory(0, block.Length);
        };
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Narrow(ReadOnlySpan<double> wide, Span<float> narrow)
    {
        int i = 0;
        for (; i + 8 <= wide.Length; i += 8)
            Vector256.Narrow(Vector256.Create(wide[i..]), Vector256.Create(wide[(i + 4)..])).CopyTo(narrow[i..]);
        for (; i < wide.Length; i++)
            narrow[i] = (float)wide[i];
    }
}
