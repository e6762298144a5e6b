using System.Text.Json.Nodes;
using EegGpu.Formats;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Storage;

/// <summary>A <c>localize</c> result as a recording whose channels are its sources.</summary>
internal static class StoredSources
{
    public static bool AreIn(string path)
    {
        if (
            !File.Exists(path)
            || RecordingFile.Guard(path, () => FormatDetector.Detect(FormatDetector.Header(path))) != FileFormat.Hdf5
        )
            return false;
        using var input = StoredRecording.Open(path);
        return input.Has("sources/waveforms");
    }

    /// <summary>
    /// The stored waveforms; or, for sources found on an average of trials, those trials seen through the sources' spatial filters.
    /// </summary>
    /// <param name="path">The result.</param>
    /// <param name="recordingPath">The recording to project, if it is not the one that the result names.</param>
    /// <param name="read">How to read that.</param>
    /// <returns>The signals, and the selection that gave the average.</returns>
    public static (Recording Sources, Selection Selection) Open(string path, string? recordingPath, ReadOptions read)
    {
        using var input = StoredRecording.Open(path);
        var waveforms = input.Matrix("sources/waveforms");
        if (waveforms.RowCount < 2)
            throw new InputException(
                $"Connectivity needs at least two signals, and {path} has {Wording.Count(waveforms.RowCount, "source")}. Localize a longer window, or give the recording itself."
            );
        Point3[]? positions = input.Has("sources/positions")
            ? input.Numbers("sources/positions", waveforms.RowCount, 3).ToPoints()
            : null;
        Channel[] channels =
        [
            .. Enumerable.Range(0, waveforms.RowCount).Select(i => new Channel($"S{i + 1}", Position: positions?[i])),
        ];
        if (recordingPath is null && !(input.Has("fit") && input.Number("fit", "trials") > 1))
        {
            double[] times = input.Numbers("sources/times", waveforms.ColumnCount);
            double rate = input.Number("sources", "sfreq")
                ?? Math.Round((times.Length - 1) / (times[^1] - times[0]), 6);
            return (
                new Recording(waveforms.ToArray(), channels, rate)
                {
                    StartTime = times[0],
                    Resumptions =
                    [
                        .. Enumerable
                            .Range(1, times.Length - 1)
                            .Where(i => times[i] - times[i - 1] > 1.5 / rate)
                            .Select(i => new Resumption(i, times[i])),
                    ],
                    Files = [path],
                    Truth = StoredRecording.ReadTruth(input),
                },
                new Selection { From = times[0] < 0 && times[^1] > 0 ? 0 : null }
            );
        }

        var options = JsonNode.Parse(input.Text("", "options") ?? "{}")!;
        string named = (string?)options["input"] ?? "";
        string found = recordingPath
            ?? new[] { named, Path.Combine(Path.GetDirectoryName(path) ?? "", Path.GetFileName(named)) }.FirstOrDefault(
                File.Exists
            )
            ?? throw new InputException(
                $"The sources in {path} are of an average, which is too short to fit, and the recording with its trials ({named}) is no longer there. Name it with `Recording`."
            );
        var recording = RecordingFile.Open(
            found,
            recordingPath is not null
                ? read
                : new ReadOptions { SampleRate = (double?)options["sfreq"], Unit = (string?)options["unit"] }
        );
        return recording.DisposeOnFailure(() =>
        {
            if (
                recordingPath is null
                && Provenance.Hash(recording.Files).GetAwaiter().GetResult() != input.Text("", "input_sha256")
            )
                throw new InputException(
                    $"{found} has changed since the sources in {path} were found. Localize it again, or name it with `Recording` to use it all the same."
                );
            var projected = SpatialSteps.Project(
                recording,
                ChannelChoice.Named(recording, input.Texts("fit/channels"), path),
                input.Matrix("sources/spatial_filters", channels.Length),
                channels.Select(channel => channel.Label)
            );
            return (
                projected with
                {
                    Channels = channels,
                    Files = [path, .. recording.Files],
                },
                recordingPath is not null
                    ? new Selection()
                    : new Selection
                    {
                        Event = (string?)options["event"],
                        From = (double?)options["from"],
                        To = (double?)options["to"],
                    }
            );
        });
    }
}
