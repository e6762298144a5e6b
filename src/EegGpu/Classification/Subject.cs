using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;
using EegGpu.Surfaces;

namespace EegGpu.Classification;

/// <summary>One way of preparing the data.</summary>
internal readonly record struct DataVersion(string Band, bool IsNoisy, bool IsFitted);

/// <summary>One recording's electrodes and trials.</summary>
internal sealed record Subject(Recording Electrodes, LabelledTrials Labelled)
{
    /// <summary>The chosen electrodes that have a position in every recording, in the order of the first.</summary>
    public static Recording[] SharedElectrodes(
        IReadOnlyList<Recording> recordings,
        ClassificationOptions options,
        List<string> warnings
    )
    {
        var choice = new Selection { Channels = options.Channels, Exclude = options.Exclude };
        Recording[] placed = [.. recordings.Select(Placed)];
        bool IsShared(string label) => placed.All(own => ChannelLabels.Finder(own.Labels)(label) >= 0);
        string[] shared = [.. placed[0].Labels.Where(IsShared)];
        string[] others = [.. placed.SelectMany(own => own.Labels).Distinct().Where(label => !IsShared(label))];
        if (shared.Length == 0)
            throw new InputException("The recordings have no electrode in common. Give them the same channel names.");
        if (others.Length > 0)
            warnings.Add($"Left out, as not in every recording: {Wording.List(others)}.");
        return Array.ConvertAll(placed, own => Keep(own, own.RowsOf(shared)));

        Recording Placed(Recording recording)
        {
            var chosen = RecordingCut.Apply(recording, choice, HostThreads.One);
            return Keep(chosen, PlacedChannels.Choose(chosen, new Selection(), warnings));
        }

        static Recording Keep(Recording recording, int[] rows) =>
            RecordingCut.Of(Trials.Whole(recording, rows, keepBad: true));
    }

    /// <summary>The examples of each version in turn: raw and fitted, and then both again with noise.</summary>
    /// <param name="options">With their bands and window filled in.</param>
    /// <param name="noise">Spoils the samples.</param>
    /// <param name="device">Fits the surfaces.</param>
    /// <param name="warnings">Receives the fit's.</param>
    /// <param name="cancellation">Stops it.</param>
    public IEnumerable<(DataVersion Version, Example[] Examples)> Examples(
        ClassificationOptions options,
        HostRandom noise,
        Device device,
        List<string> warnings,
        CancellationToken cancellation
    )
    {
        foreach (bool isNoisy in new[] { false, true })
        {
            var raw = InMemory.Load(Electrodes, isNoisy ? noise : null);
            using var fit = new FittedSamples(raw, options.Surface, keepBad: false, device, isNoisy ? [] : warnings)
            {
                Cancellation = cancellation,
            };
            foreach (bool isFitted in new[] { false, true })
            {
                var data = isFitted ? InMemory.Load(fit.Recording) : raw;
                foreach (string band in options.Bands!)
                {
                    cancellation.ThrowIfCancellationRequested();
                    var filtered = InMemory.Load(BandChoice.Filter(data, band, device.Threads));
                    yield return (
                        new DataVersion(band, isNoisy, isFitted),
                        Features.Of(filtered, Labelled, band, options.Blocks)
                    );
                }
            }
        }
    }
}
