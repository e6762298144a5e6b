using EegGpu.Cleaning;
using EegGpu.Formats;
using EegGpu.Formats.Hdf5;
using EegGpu.Formats.Native;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>The /cleaning and /ica groups, beside a cleaned /recording.</summary>
internal sealed class CleaningStore() : ResultStore<CleaningResult>("cleaning", "a result of 'clean'")
{
    private const string Interpolated = ", interpolated";
    private const string Activations = "cleaning/activations";

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        string[] channels = input.Texts("cleaning/channels");
        var bad = input.Texts("cleaning/bad_channels").Zip(input.Texts("cleaning/bad_reasons"), ToBadChannel);
        var after = ReadGlimpse(input, "cleaning/after", channels.Length);
        var recording = RecordingFile.Open(input.Path);
        return recording.DisposeOnFailure(() =>
            new CleaningResult(notes, recording)
            {
                Options = Settings.FromJson<CleaningOptions>(notes.Provenance.Json),
                Channels = [.. channels],
                BadChannels = [.. bad],
                Rank = input.Count("cleaning", "rank"),
                Before = ReadGlimpse(input, "cleaning/before", channels.Length),
                After = after,
                Activations =
                    recording.Ica is { } ica && input.Has(Activations)
                        ? input.Array<double>(Activations, ica.Count, after.Traces.Shape[1])
                        : NdArray<double>.Empty,
            }
        );
    }

    protected override void Write(Hdf5Output output, CleaningResult result, WriteOptions options)
    {
        var reasons = result.BadChannels.Select(channel =>
            channel.Reason + (channel.IsInterpolated ? Interpolated : "")
        );
        output.Attribute("cleaning", "rank", result.Rank);
        output.AddText("cleaning/channels", result.Channels, "channel");
        output.AddText("cleaning/bad_channels", result.BadChannels.Select(channel => channel.Label), "bad channel");
        output.AddText("cleaning/bad_reasons", reasons, "bad channel");
        WriteGlimpse(output, "cleaning/before", result.Before);
        WriteGlimpse(output, "cleaning/after", result.After);
        if (result.Activations.Values.Length > 0)
            output.Add(Activations, result.Activations, "1", "component, time");
        Hdf5RecordingWriter.Write(output, result.Recording, options.Progress, options.Cancellation);
        if (result.Recording.Ica is { } ica)
            IcaGroup.Write(output, ica, options.Cancellation);
    }

    private static BadChannel ToBadChannel(string label, string reason) =>
        new(
            label,
            reason.Replace(Interpolated, ""),
            isInterpolated: reason.EndsWith(Interpolated, StringComparison.Ordinal)
        );

    private static void WriteGlimpse(Hdf5Output output, string group, Glimpse glimpse)
    {
        output.Attribute(group, "sfreq", glimpse.SampleRate);
        output.Attribute(group, "tmin", glimpse.StartTime);
        output.Add($"{group}/traces", glimpse.Traces, "V", "channel, time");
        output.Add($"{group}/frequencies", glimpse.Frequencies, "Hz", "frequency");
        output.Add($"{group}/spectrum", glimpse.Spectrum, "V^2/Hz", "frequency");
    }

    private static Glimpse ReadGlimpse(Hdf5Input input, string group, int channels) =>
        new()
        {
            SampleRate = input.Number(group, "sfreq") ?? 1,
            StartTime = input.Number(group, "tmin") ?? 0,
            Traces = input.Array<double>($"{group}/traces", channels, Hdf5Input.Any),
            Frequencies = input.List($"{group}/frequencies"),
            Spectrum = input.List($"{group}/spectrum"),
        };
}
