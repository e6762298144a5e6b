using EegGpu.Formats.Hdf5;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>Writes the /recording and /truth groups.</summary>
internal static class Hdf5RecordingWriter
{
    public static void Write(
        Hdf5Output output,
        Recording recording,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        output.Attribute("recording", "sfreq", recording.SampleRate);
        output.Attribute("recording", "tmin", recording.StartTime);
        output.Attribute("recording", "averaged_trials", recording.AveragedTrials);
        if (recording.EffectiveTrials != recording.AveragedTrials)
            output.Attribute("recording", "effective_trials", recording.EffectiveTrials);
        WriteFilters(output, recording.Filters);
        WriteChannels(output, recording);
        WriteEvents(output, recording);
        if (recording.Resumptions.Count > 0)
        {
            output.Add("recording/gaps/sample", recording.Gaps, "1", "gap");
            output.Add("recording/gaps/time", recording.Resumptions.Select(gap => gap.Time), "s", "gap");
        }

        TruthGroup.Write(output, recording.Truth);
        new SampleWriter(recording, progress, cancellation).AddTo(output, "recording/data", "V", "channel");
    }

    private static void WriteFilters(Hdf5Output output, Filters filters)
    {
        if (filters.Highpass is { } highpass)
            output.Attribute("recording", "highpass", highpass);
        if (filters.Lowpass is { } lowpass)
            output.Attribute("recording", "lowpass", lowpass);
        if (filters.Notch is { } notch)
            output.Attribute("recording", "notch", notch);
    }

    private static void WriteChannels(Hdf5Output output, Recording recording)
    {
        var channels = recording.Channels;
        string[] labels = recording.Labels;
        var bad = channels.Where(channel => channel.IsBad);
        output.AddText("recording/channels", labels, "channel");
        output.AddText("recording/types", channels.Select(channel => channel.Type), "channel");
        output.AddText("recording/bad_channels", bad.Select(channel => channel.Label), "bad channel");
        output.AddPoints(
            "recording/positions",
            channels.Select(channel => channel.Position ?? Point3.Unknown),
            "channel"
        );
        if (recording.Noise is { } noise)
            output.Add("recording/noise_covariance", noise.On(labels), "V^2", "channel, channel");

        double[][] patterns = [.. recording.Projectors.Select(projector => projector.On(labels))];
        if (patterns.Length > 0)
            output.Add("recording/projectors", patterns.StackRows(labels.Length), "1", "projector, channel");
    }

    private static void WriteEvents(Hdf5Output output, Recording recording)
    {
        var events = recording.Events;
        output.Add("recording/events/onset", events.Select(marker => marker.Onset), "s", "event");
        output.Add("recording/events/duration", events.Select(marker => marker.Duration), "s", "event");
        output.AddText("recording/events/label", events.Select(marker => marker.Label), "event");
        if (recording.IsEpoched)
            output.Add("recording/events/epoch", events.Select(marker => marker.Epoch), "1", "event");
    }
}
