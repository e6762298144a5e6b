using System.Text.Json.Nodes;
using EegGpu.Localization;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// Cuts the signals of localized sources: their own waveforms, or a recording seen through their filters.
/// </summary>
internal sealed class SourceTrials
{
    // Samples further apart than this many steps have a gap between them.
    private const double GapSteps = 1.5;

    private readonly LocalizationResult sources;
    private readonly HostThreads threads;
    private readonly List<string> warnings;
    private readonly Channel[] signals;

    public SourceTrials(LocalizationResult sources, HostThreads threads, List<string> warnings)
    {
        this.sources = sources;
        this.threads = threads;
        this.warnings = warnings;
        signals = [.. sources.Sources.Select((source, i) => new Channel($"S{i + 1}", Position: source.Position))];
        if (signals.Length < 2)
        {
            throw new InputException(
                $"Connectivity needs at least two signals, and {Name} has {Wording.Count(signals.Length, "source")}. "
                    + "Localize a longer window, or give the recording itself."
            );
        }
    }

    private string Name => sources.Notes.File?.Path ?? "the result";

    /// <summary>The selection that the sources were found with.</summary>
    private Selection Original => sources.Options.Selection;

    /// <summary>By default they start at time zero, since a baseline holds no source.</summary>
    public (Contrast, Selection) FromWaveforms(Selection selection)
    {
        if (sources.Fit.Trials > 1)
        {
            throw new InputException(
                $"The sources in {Name} are of an average, which is too short to fit. "
                    + "Give the recording with its trials as `Recording`."
            );
        }

        var times = sources.Times;
        double rate = sources.SampleRate;
        var afterGaps = Enumerable.Range(1, times.Count - 1).Where(i => times[i] - times[i - 1] > GapSteps / rate);
        var samples = new MemorySamples(
            [.. sources.Sources.SelectMany(source => source.Waveform)],
            signals.Length,
            times.Count
        );
        var waveforms = new Recording(samples, signals, rate, times.Count)
        {
            StartTime = times[0],
            Resumptions = [.. afterGaps.Select(i => new Resumption(i, times[i]))],
            Truth = sources.Truth,
        };
        if (times[0] < 0 && times[^1] > 0 && selection is { Event: null, From: null })
            selection = selection with { From = 0 };
        return (Contrast.Cut(selection, one => LinkSignals.Cut(waveforms, one, warnings)), selection);
    }

    /// <summary>
    /// Trials are cut and judged at the electrodes, as they were for the sources, and only then projected.
    /// </summary>
    public (Contrast, Selection) FromRecording(Recording recording, Selection selection, bool sameTrials)
    {
        bool inherits = sameTrials && selection.Event is null;
        if (inherits)
            selection = Inherit(selection);
        if (selection.Event is null && Original.Event is not null && !recording.IsEpoched)
        {
            warnings.Add(
                $"The sources were found in '{Original.Event}' trials, and this is continuous data. "
                    + "Add `Event` for trials."
            );
        }

        bool dropsWindow = (Original.From ?? Original.To) is not null && (selection.From ?? selection.To) is null;
        if (selection.Event is not null && dropsWindow)
            warnings.Add(
                "`Event` cuts the trials anew, and not in the window that the sources were found in. "
                    + "Give `From` and `To`, or leave `Event` out."
            );

        int[] electrodes = ElectrodesIn(recording);
        bool hasOwnEvent =
            selection.Event == Original.Event || (selection.Event is not null && selection.Event == Original.Minus);
        var contrast = Contrast.Cut(selection, one => LinkSignals.Cut(recording, one, warnings, electrodes));
        if (hasOwnEvent && !contrast.First.IsContinuous && IsOriginal(recording, isRequired: sameTrials))
        {
            bool hasOwnMinus =
                selection.Minus is not null && (selection.Minus == Original.Minus || selection.Minus == Original.Event);
            contrast = new Contrast(
                KeepOriginal(contrast.First, recording),
                hasOwnMinus ? KeepOriginal(contrast.Second!, recording) : contrast.Second
            );
            selection = selection with { Reject = selection.Reject ?? Original.Reject };
        }

        var filters = Matrix.Build.DenseOfRowArrays(sources.Sources.Select(source => source.SpatialFilter));
        var projected = new SpatialSteps(recording, electrodes, threads).Project(filters, signals);
        int[] rows = ChannelChoice.Choose(projected, selection);
        return (new Contrast(contrast.First.Over(projected, rows), contrast.Second?.Over(projected, rows)), selection);
    }

    /// <summary>
    /// The sources' file and the recording; or for sources that are only in memory, all that made them.
    /// </summary>
    public Origin OriginWith(Recording? recording, bool sameTrials)
    {
        var data = recording?.Origin ?? Origin.Memory;
        var reading = new JsonObject
        {
            ["input"] = sources.Notes.File?.Path,
            ["recording"] = sameTrials ? null : data.Reading["input"]?.DeepClone(),
        };
        if (sources.Notes.File is { } file)
            return new Origin([file, .. data.Files], reading) { Steps = data.Steps };

        UsedFile[] files = [.. sources.Provenance.Files.UnionBy(data.Files, used => used.Path)];
        return new Origin(files, reading).Then(sources.Provenance.Command, sources.Provenance.Json);
    }

    private Selection Inherit(Selection selection) =>
        selection with
        {
            Event = Original.Event,
            Minus = selection.Minus ?? Original.Minus,
            From = selection.From ?? Original.From,
            To = selection.To ?? Original.To,
            Baseline = selection.Baseline ?? Original.Baseline,
            KeepBad = selection.KeepBad || Original.KeepBad,
        };

    private int[] ElectrodesIn(Recording recording)
    {
        string[] labels = [.. sources.Fit.Channels.Select(channel => channel.Label)];
        if (labels.Length == 0 || sources.Sources.Any(source => source.SpatialFilter.Length != labels.Length))
            throw new InputException($"{Name} has no spatial filters to project with. Leave `Recording` out.");
        return ChannelChoice.Named(recording, labels, Name);
    }

    private bool IsOriginal(Recording recording, bool isRequired)
    {
        string? difference = sources.Provenance.DifferenceFrom(recording.Origin);
        if (difference is null || !isRequired)
            return difference is null;
        throw new InputException(
            $"Beside the one that the sources were found in, this recording {difference}. "
                + "Give that one, or turn `SameTrials` off."
        );
    }

    private Trials KeepOriginal(Trials trials, Recording recording)
    {
        // A result that does not list its trials still has the whole selection that gave them.
        var original = sources.Coverage?.Trials ?? Trials.Cut(recording, Original, threads, [], trials.Channels).Kept;
        var wanted = original.ToHashSet();
        int[] shared = [.. Enumerable.Range(0, trials.Kept.Count).Where(trial => wanted.Contains(trials.Kept[trial]))];
        if (shared.Length == 0)
        {
            throw new InputException(
                "None of the trials that the sources were found in is left. "
                    + "Leave out `From`, `To` and `Reject`, or localize this recording again."
            );
        }

        int others = trials.Kept.Count - shared.Length;
        if (others > 0)
            warnings.Add($"Left out {others} of {trials.Kept.Count} trials, which the sources were found without.");
        return trials.Keep(shared);
    }
}
