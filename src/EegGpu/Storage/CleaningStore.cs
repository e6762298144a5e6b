using EegGpu.Cleaning;
using EegGpu.Cleaning.Ica;
using EegGpu.Electrodes;
using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Storage;

/// <summary>The /cleaning and /ica groups, beside a cleaned /recording.</summary>
internal static class CleaningStore
{
    private const string Activations = "ica/removed_activations";

    public static void Add(Hdf5Output output, CleaningResult result, CancellationToken cancellation)
    {
        output.Attribute("cleaning", "rank", result.Rank);
        output.AddText("cleaning/channels", result.Labels, "channel");
        output.AddText("cleaning/bad_channels", result.BadChannels.Select(channel => channel.Label), "bad channel");
        output.AddText(
            "cleaning/bad_reasons",
            result.BadChannels.Select(channel => channel.Reason + (channel.Interpolated ? ", interpolated" : "")),
            "bad channel"
        );
        foreach (var (name, glimpse) in new[] { ("before", result.Before), ("after", result.After) })
        {
            output.Attribute($"cleaning/{name}", "sfreq", glimpse.Rate);
            output.Attribute($"cleaning/{name}", "tmin", result.GlimpseStart);
            output.Add($"cleaning/{name}/traces", glimpse.Traces, "V", "channel, time");
            output.Add($"cleaning/{name}/frequencies", glimpse.Frequencies.AsEnumerable(), "Hz", "frequency");
            output.Add($"cleaning/{name}/spectrum", glimpse.Spectrum.AsEnumerable(), "V^2/Hz", "frequency");
        }

        if (result.Recording.Ica is not { } ica)
            return;
        output.Attribute("ica", "iterations", ica.Iterations);
        output.Attribute("ica", "converged", ica.Converged ? 1 : 0);
        output.AddText("ica/channels", ica.Labels, "channel");
        output.Add("ica/mixing", ica.Mixing, "V", "channel, component");
        output.Add("ica/unmixing", ica.Unmixing, "1/V", "component, channel");
        output.AddText("ica/kinds", ComponentScores.Kinds, "kind");
        output.Add("ica/scores", ica.Scores, "1", "component, kind");
        output.Add("ica/frequencies", ica.Frequencies.AsEnumerable(), "Hz", "frequency");
        output.Add("ica/spectra", ica.Spectra, "1/Hz", "component, frequency");
        output.Add("ica/removed", ica.Removed.Select(component => component + 1).ToArray(), "1", "removed component");
        if (ica.RemovedActivations is { } courses)
            RecordingStore.AddSamples(output, Activations, courses, "1", "removed component", null, cancellation);
    }

    public static Decomposition? ReadIca(Hdf5Input input, Recording recording)
    {
        if (!input.Has("ica/mixing"))
            return null;
        string[] labels = input.Texts("ica/channels");
        var mixing = input.Matrix("ica/mixing", labels.Length, -1);
        int[] removed = [.. input.Numbers("ica/removed").Select(number => (int)number - 1)];
        if (
            labels.Select(ChannelLabels.Finder(recording.Labels)).Contains(-1)
            || removed.Any(component => component < 0 || component >= mixing.ColumnCount)
        )
            throw new InvalidDataException("its /ica does not match its /recording");
        return new Decomposition(labels, mixing, input.Matrix("ica/unmixing", mixing.ColumnCount, labels.Length))
        {
            Iterations = (int)(input.Number("ica", "iterations") ?? 0),
            Converged = input.Number("ica", "converged") != 0,
            Scores = input.Matrix("ica/scores", mixing.ColumnCount, ComponentScores.Kinds.Length),
            Frequencies = input.Numbers("ica/frequencies"),
            Spectra = input.Matrix("ica/spectra", mixing.ColumnCount, -1),
            Removed = removed,
            RemovedActivations =
                removed.Length == 0
                    ? null
                    : recording with
                    {
                        Source = new StoredSamples(input, Activations, 1),
                        Channels = [.. removed.Select(component => new Channel($"IC{component + 1}"))],
                    },
        };
    }
}
