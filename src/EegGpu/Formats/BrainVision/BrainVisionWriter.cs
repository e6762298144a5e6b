using EegGpu.Formats.Writing;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Formats.BrainVision;

/// <summary>Writes the BrainVision Core Data Format, in float32. Epochs and an average become its segments.</summary>
internal sealed class BrainVisionWriter(WriteJob job)
{
    private readonly Recording recording = job.Recording;
    private readonly string dataPath = Path.ChangeExtension(job.Path, ".eeg");
    private readonly string markerPath = Path.ChangeExtension(job.Path, ".vmrk");

    private bool IsSegmented => recording.IsEpoched || recording.IsResponse;

    // Time zero is a marker, which must lie on a sample of the segment.
    private bool HoldsTimeZero => IsSegmented && job.ZeroOf(0) >= 0 && job.ZeroOf(0) < recording.SampleCount;

    public void Write()
    {
        string[] markers = [.. Markers()];
        job.WarnOfChanges(
            "channels",
            recording.Labels,
            recording.Labels.Select(WriteJob.OnOneLine),
            "a name is one line"
        );
        job.WarnOfLosses(
            "BrainVision",
            Losses.BadMarks(recording),
            Losses.Types(recording),
            Losses.Projectors(recording),
            HoldsTimeZero ? null : Losses.StartTime(recording)
        );
        if (HoldsTimeZero && recording.StartTime != 0)
            job.WarnThatMneStartsAtZero();

        // The header comes last, so that it never points to samples that are not whole.
        AtomicFile.Write(dataPath, job.Overwrite, stream =>
            job.WriteMultiplexed(stream, WriteJob.MicrovoltsIfElectrode)
        );
        AtomicFile.WriteText(markerPath, job.Overwrite, text => WriteLines(text, markers));
        AtomicFile.WriteText(job.Path, job.Overwrite, text => WriteLines(text, Header()));
    }

    private static void WriteLines(TextWriter text, IEnumerable<string> lines) =>
        text.Write(string.Concat(lines.Select(line => $"{line}\r\n")));

    private static string Field(string text) => WriteJob.OnOneLine(text).Replace(",", IniFile.EscapedComma);

    /// <summary>Radius in millimetres, theta and phi. Theta is negative on the left.</summary>
    private static string Coordinates(Point3? position)
    {
        if (position is not { Length: > 0 } place)
            return "0,0,0";
        double side = place.X < 0 ? -1 : 1;
        double theta = side * double.RadiansToDegrees(Math.Acos(place.Unit.Z));
        double phi = double.RadiansToDegrees(Math.Atan2(side * place.Y, side * place.X));
        return Invariant($"{1000 * place.Length:0.####},{theta:0.####},{phi:0.####}");
    }

    private IEnumerable<string> Header()
    {
        yield return "Brain Vision Data Exchange Header File Version 1.0";
        yield return $"; {OwnFiles.Note}";
        yield return $"[{Section.Common}]";
        yield return "Codepage=UTF-8";
        yield return $"DataFile={Path.GetFileName(dataPath)}";
        yield return $"MarkerFile={Path.GetFileName(markerPath)}";
        yield return "DataFormat=BINARY";
        yield return "DataOrientation=MULTIPLEXED";
        yield return Invariant($"NumberOfChannels={recording.Channels.Count}");
        yield return Invariant($"DataPoints={job.TotalSamples}");
        yield return Invariant($"SamplingInterval={1e6 / recording.SampleRate}");
        if (IsSegmented)
        {
            yield return "SegmentationType=MARKERBASED";
            yield return Invariant($"SegmentDataPoints={recording.SampleCount}");
        }

        if (recording.AveragedTrials > 1)
        {
            yield return "Averaged=YES";
            yield return Invariant($"AveragedSegments={recording.AveragedTrials}");
        }

        yield return $"[{Section.Binary}]";
        yield return "BinaryFormat=IEEE_FLOAT_32";
        yield return $"[{Section.Channels}]";
        foreach (var (row, channel) in recording.Channels.Index())
            yield return Invariant(
                $"Ch{row + 1}={Field(channel.Label)},,1,{(channel.IsElectrode ? Units.Microvolts : "n/a")}"
            );
        if (recording.Channels.All(channel => channel.Position is null))
            yield break;
        yield return $"[{Section.Coordinates}]";
        foreach (var (row, channel) in recording.Channels.Index())
            yield return Invariant($"Ch{row + 1}={Coordinates(channel.Position)}");
    }

    private IEnumerable<string> Markers()
    {
        var own = job.Marks.Select(mark => (mark.Sample, Label: Typed(mark.Event), mark.Event.Duration)).ToArray();
        var labels = job.Marks.Select(mark => mark.Event.Label);
        job.WarnOfChanges(
            "events",
            labels,
            own.Select(marker => marker.Label),
            "a marker has a type, a description and one line"
        );

        // A file that came from this format has these already.
        var joins = (IsSegmented ? job.Joins.Prepend(0) : job.Joins).Select(sample =>
            Instant(sample, BrainVisionReader.NewSegment)
        );
        var epochs = Enumerable.Range(0, HoldsTimeZero ? recording.EpochCount : 0);
        var zeros = epochs.Select(epoch => Instant(job.ZeroOf(epoch), BrainVisionReader.TimeZero));
        var present = own.Select(marker => (Math.Round(marker.Sample), marker.Label)).ToHashSet();
        var added = joins.Concat(zeros).Where(marker => !present.Contains((Math.Round(marker.Sample), marker.Label)));

        yield return "Brain Vision Data Exchange Marker File, Version 1.0";
        yield return $"[{Section.Common}]";
        yield return "Codepage=UTF-8";
        yield return $"DataFile={Path.GetFileName(dataPath)}";
        yield return $"[{Section.Markers}]";
        foreach (var (index, marker) in added.Concat(own).OrderBy(marker => Math.Round(marker.Sample)).Index())
        {
            string[] parts = marker.Label.Split('/', 2);
            double length = Math.Max(1, Math.Round(marker.Duration * recording.SampleRate));
            yield return Invariant(
                $"Mk{index + 1}={Field(parts[0])},{Field(parts[1])},{Math.Round(marker.Sample) + 1:0},{length:0},0"
            );
        }

        static (double Sample, string Label, double Duration) Instant(double sample, string type) =>
            (sample, $"{type}/", 0);
    }

    /// <summary>As type/description.</summary>
    private string Typed(RecordingEvent marker)
    {
        string label = WriteJob.OnOneLine(marker.Label).Trim();
        if (label.Contains('/'))
            return label;
        return BadSpans.IsMark(recording, marker) ? $"Bad Interval/{label}" : $"Stimulus/{label}";
    }
}
