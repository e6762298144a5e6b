using EegGpu.Formats.Hdf5;
using EegGpu.Recordings;

namespace EegGpu.Formats.Native;

/// <summary>The /ica group, beside a cleaned /recording. Components are numbered from 1 there.</summary>
internal static class IcaGroup
{
    private const string Activations = "ica/removed_activations";

    public static void Write(Hdf5Output output, Decomposition ica, CancellationToken cancellation)
    {
        output.Attribute("ica", "iterations", ica.Iterations);
        output.Attribute("ica", "converged", ica.Converged ? 1 : 0);
        output.AddText("ica/channels", ica.Labels, "channel");
        output.Add("ica/mixing", ica.Mixing, "V", "channel, component");
        output.Add("ica/unmixing", ica.Unmixing, "1/V", "component, channel");
        output.AddText("ica/kinds", Decomposition.Kinds, "kind");
        output.Add("ica/scores", ica.Scores, "1", "component, kind");
        output.Add("ica/frequencies", ica.Frequencies, "Hz", "frequency");
        output.Add("ica/spectra", ica.Spectra, "1/Hz", "component, frequency");
        output.Add("ica/removed", ica.Removed.Select(component => component + 1), "1", "removed component");
        if (ica.RemovedActivations is { } courses)
            new SampleWriter(courses, progress: null, cancellation).AddTo(
                output,
                Activations,
                "1",
                "removed component"
            );
    }

    public static Decomposition? Read(Hdf5Input input, Recording recording)
    {
        if (!input.Has("ica/mixing"))
            return null;

        string[] labels = input.Texts("ica/channels");
        var mixing = input.Matrix("ica/mixing", rows: labels.Length);
        int count = mixing.ColumnCount;
        int[] removed = [.. input.Numbers("ica/removed").Select(number => (int)number - 1)];
        if (recording.RowsOf(labels).Contains(-1) || removed.Any(component => component < 0 || component >= count))
            throw new InvalidDataException("its /ica does not match its /recording");

        return new Decomposition(labels, mixing, input.Matrix("ica/unmixing", count, labels.Length))
        {
            Iterations = input.Count("ica", "iterations"),
            Converged = input.Number("ica", "converged") != 0,
            Scores = input.Matrix("ica/scores", count, Decomposition.Kinds.Length),
            Frequencies = input.Numbers("ica/frequencies"),
            Spectra = input.Matrix("ica/spectra", rows: count),
            Removed = removed,
            RemovedActivations = removed.Length == 0 ? null : ActivationsOf(input, recording, removed),
        };
    }

    private static Recording ActivationsOf(Hdf5Input input, Recording recording, int[] removed) =>
        recording with
        {
            Source = new StoredSamples(input, Activations, gain: 1),
            Channels = [.. removed.Select(component => new Channel(Decomposition.Label(component)))],
        };
}
