using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Cleaning;

/// <summary>
/// Takes a raw recording to one that is fit to localize. It decides from samples spread over the recording, and returns
/// the steps as a recording that computes each block when it is read, so memory does not grow with length.
/// </summary>
internal static class Cleaner
{
    private const int ValuesExamined = 4_000_000;
    private const double GlimpseSeconds = 8;

    public static CleaningResult Clean(
        Recording input,
        CleaningOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var (selection, band) = (
            options.Selection,
            options.Selection.Band is { } name ? FrequencyBand.Parse(name) : null
        );
        if (band is not null && (options.Highpass ?? options.Lowpass) is not null)
            throw new InputException("`Band` sets both cut-offs. Leave out `Highpass` and `Lowpass`, or `Band`.");
        if (
            new[] { options.Highpass, options.Lowpass, band?.High }.Max() is { } highest
            && highest >= options.Resample / 2
        )
            throw new InputException(
                Invariant(
                    $"The cut-off of {highest} Hz is not below half the new rate of {options.Resample} Hz. Give a lower one, or a higher `Resample`."
                )
            );
        if (options.Remove is not null && input.Ica is not null && !options.Ica)
            return Revise(input, options);

        // Filters see the samples beyond a chosen span, and decisions see all those between the trials.
        var raw = RecordingCut.Apply(
            input with
            {
                Ica = null,
            },
            new Selection { Channels = selection.Channels, Exclude = selection.Exclude }
        );
        var span = selection.Event is null
            ? new Selection { From = selection.From, To = selection.To }
            : new Selection();
        var filtered = FilteredSamples.Apply(
            raw,
            band?.Low ?? options.Highpass,
            band?.High ?? options.Lowpass,
            options.Notch
        );
        var recording = RecordingCut.Apply(
            options.Resample is { } rate ? ResampledSamples.Apply(filtered, rate) : filtered,
            span
        );
        var trials = new Selection
        {
            Event = selection.Event,
            From = selection.From,
            To = selection.To,
            Baseline = selection.Baseline,
        };
        if (selection.Event is not null)
            Excerpt.Of(recording, trials, []);

        int[] eeg = ChannelChoice.Choose(recording, new Selection(), channel => channel.IsEeg);
        bool hasDrift = !((band?.Low ?? options.Highpass) >= 0.5);
        var faults = Faults(recording, eeg, options, hasDrift);
        (recording, var bad) = Interpolate(recording, eeg, faults);
        eeg = [.. eeg.Where(row => !recording.Channels[row].IsBad)];
        if (options.Reference is { } reference)
            recording = Rereference(recording, eeg, reference);
        if (options.Ica || options.Remove is not null)
            recording = ComponentRemoval.Remove(
                recording,
                ComponentRemoval.Decompose(recording, eeg, hasDrift, options.Seed, device, progress, cancellation),
                options.Remove
            );

        // Spatial steps change the noise too.
        recording = recording with
        {
            Noise = bad.Count == 0 && options.Reference is null && recording.Ica is null ? recording.Noise : null,
        };
        if (input.Noise is not null && recording.Noise is null)
            recording = recording.Warn(["The stored noise covariance no longer describes the data, and was dropped."]);
        var result = Describe(RecordingCut.Apply(raw, span) with { Warnings = [] }, recording, eeg, bad);
        return selection is { Event: null, Reject: null }
            ? result
            : result with
            {
                Recording = Cut(
                    recording,
                    (selection.Event is null ? new Selection() : trials) with
                    {
                        Reject = selection.Reject,
                    }
                ),
            };
    }

    /// <summary>Pieces spread over the recording, without the drift that would swamp every measure.</summary>
    public static List<Matrix> Examine(Recording recording, int[] rows, bool hasDrift, int mostValues)
    {
        bool canFilter =
            hasDrift
            && recording.SampleRate > 4
            && recording.Stretches(0).Max(stretch => stretch.Count) > 4 * recording.SampleRate;
        var excerpt = Excerpt.Of(
            canFilter ? FilteredSamples.Apply(recording, 1, null) : recording,
            new Selection(),
            [],
            rows
        );
        List<Matrix> pieces = [.. excerpt.Spread(mostValues / rows.Length).Select(excerpt.Read)];
        if (hasDrift && !canFilter)
            pieces.ForEach(piece => piece.AddToColumns(piece.MeanColumn(), -1));
        return pieces;
    }

    /// <summary>Another choice of components for a file that was cleaned before, from its stored decomposition.</summary>
    private static CleaningResult Revise(Recording input, CleaningOptions options)
    {
        if (
            options with
            {
                Remove = null,
                Seed = 1,
                Bad = [],
                Selection = null!,
            } != new CleaningOptions { Bad = [], Selection = null! }
            || options.Bad.Count > 0
            || !options.Selection.IsWhole
        )
            throw new InputException(
                "`Remove` on a cleaned file reuses its decomposition, which other steps would not fit. Give `Remove` alone, or start from the raw file."
            );
        var restored = ComponentRemoval.Restore(input);
        return Describe(
            restored,
            ComponentRemoval.Remove(restored, input.Ica!, options.Remove),
            [.. input.Ica!.Labels.Select(ChannelLabels.Finder(input.Labels))],
            []
        );
    }

    private static Recording Cut(Recording recording, Selection trials)
    {
        List<string> warnings = [];
        var excerpt = Excerpt.Of(recording, trials, warnings, [.. Enumerable.Range(0, recording.Channels.Count)]);
        var removed = recording.Ica?.RemovedActivations is { } courses ? RecordingCut.Of(excerpt.Over(courses)) : null;
        return RecordingCut.Of(excerpt).Warn(warnings) with
        {
            Ica = recording.Ica is null ? null : recording.Ica with { RemovedActivations = removed },
        };
    }

    private static string?[] Faults(Recording recording, int[] eeg, CleaningOptions options, bool hasDrift)
    {
        int[] named = options.Bad.Count == 0 ? [] : ChannelChoice.Named(recording, options.Bad, "`Bad`");
        string?[] faults =
        [
            .. eeg.Select(row => named.Contains(row) || recording.Channels[row].IsBad ? "marked bad" : null),
        ];
        int[] open = [.. Enumerable.Range(0, eeg.Length).Where(i => faults[i] is null)];
        if (open.Length > 0)
        {
            var pieces = Examine(recording, [.. open.Select(i => eeg[i])], hasDrift, ValuesExamined);
            SignalChecks.RequireVolts(SignalChecks.Spreads(pieces.MaxBy(piece => piece.Energy())!));
            if (!options.NoDetection)
                foreach (
                    var (i, fault) in open.Zip(
                        BadChannels.Find(
                            pieces,
                            [.. open.Select(i => recording.Channels[eeg[i]].Position)],
                            recording.SampleRate
                        )
                    )
                )
                    faults[i] = fault;
        }

        string[] listed =
        [
            .. faults
                .Index()
                .Where(fault => fault.Item is not null)
                .Select(fault => $"{recording.Channels[eeg[fault.Index]].Label} ({fault.Item})"),
        ];
        return 2 * listed.Length <= eeg.Length
            ? faults
            : throw new InputException(
                $"Most channels are bad, {listed.Length} of {eeg.Length}: {Wording.List(listed, 8)}. Check the reference and the export, or leave them out with `Exclude`."
            );
    }

    private static (Recording, List<BadChannel>) Interpolate(Recording recording, int[] eeg, string?[] faults)
    {
        Point3?[] places = [.. eeg.Select(row => recording.Channels[row].Position)];
        int[] all = [.. Enumerable.Range(0, eeg.Length)],
            good = [.. all.Where(i => faults[i] is null && places[i] is not null)];
        var head = good.Length >= 4 ? Sphere.Fit([.. places.OfType<Point3>()]) : null;
        int[] mended = [.. all.Where(i => faults[i] is not null && places[i] is not null && head is not null)];
        List<BadChannel> bad =
        [
            .. all.Where(i => faults[i] is not null)
                .Select(i => new BadChannel(recording.Channels[eeg[i]].Label, faults[i]!, mended.Contains(i))),
        ];
        recording = recording with
        {
            Channels =
            [
                .. recording.Channels.Select(channel =>
                    bad.Find(one => one.Label == channel.Label) is { } found
                        ? channel with
                        {
                            IsBad = !found.Interpolated,
                        }
                        : channel
                ),
            ],
        };
        if (mended.Length == 0)
            return (recording, bad);

        // Each mended channel gains its neighbours' estimate and loses itself.
        var spline = SphericalSpline.Weights(
            [.. good.Select(i => head!.Value.Direction(places[i]!.Value))],
            [.. mended.Select(i => head!.Value.Direction(places[i]!.Value))]
        );
        var patterns = Matrix.Build.Dense(eeg.Length, mended.Length, (i, k) => i == mended[k] ? 1 : 0);
        var weights = Matrix.Build.Dense(mended.Length, eeg.Length, (k, i) =>
            Array.IndexOf(good, i) is >= 0 and var place ? spline[k, place] : -patterns[i, k]
        );
        return (SpatialSteps.Update(recording, eeg, patterns, weights), bad);
    }

    private static Recording Rereference(Recording recording, int[] eeg, IReadOnlyList<string> reference)
    {
        int[] from =
            reference is [var only] && only.Equals("average", StringComparison.OrdinalIgnoreCase)
                ? eeg
                : ChannelChoice.Named(recording, reference, "`Reference`");
        int[] rows =
        [
            .. Enumerable.Range(0, recording.Channels.Count).Where(row => recording.Channels[row].IsEeg).Union(from),
        ];
        return SpatialSteps.Update(
            recording,
            rows,
            Matrix.Build.Dense(rows.Length, 1, (i, _) => recording.Channels[rows[i]].IsEeg ? -1 : 0),
            Matrix.Build.Dense(1, rows.Length, (_, i) => from.Contains(rows[i]) ? 1.0 / from.Length : 0)
        );
    }

    private static CleaningResult Describe(Recording before, Recording after, int[] eeg, List<BadChannel> bad)
    {
        // The glimpse is where the input is wildest, since that is what a user wants to see cleaned.
        var whole = Excerpt.Of(before, new Selection(), [], eeg);
        var wildest = whole
            .Spread(ValuesExamined / 2 / eeg.Length)
            .SelectMany(piece => piece.Pieces((int)(GlimpseSeconds * before.SampleRate) + 1, before.SampleRate))
            .MaxBy(piece => SignalChecks.Spreads(whole.Read(piece)).Quantile(0.95) * piece.Count);
        var (first, second) = (Look(before), Look(after));
        int rank = SignalSpace.InvertibleRank(
            second.Pieces.Select(Dense.Scatter).Aggregate((sum, scatter) => sum + scatter).Eigen().Values
        );
        return new CleaningResult(after, whole.Labels, bad, rank, wildest.StartTime, first.Glimpse, second.Glimpse);

        (Glimpse Glimpse, List<Matrix> Pieces) Look(Recording recording)
        {
            var pieces = Examine(recording, eeg, hasDrift: false, ValuesExamined / 4);
            pieces.ForEach(piece => piece.AddToColumns(piece.MeanColumn(), -1));
            var (welch, excerpt) = (
                Welch.For(pieces, recording.SampleRate),
                Excerpt.Of(
                    recording,
                    new Selection
                    {
                        From = wildest.StartTime - 0.5 / recording.SampleRate,
                        To = wildest.StartTime + wildest.Count / before.SampleRate,
                    },
                    [],
                    eeg
                )
            );
            var traces = excerpt.Read(excerpt.Windows.First(window => window.Epoch == wildest.Epoch));
            traces.AddToColumns(traces.MeanColumn(), -1);
            return (
                new Glimpse(
                    recording.SampleRate,
                    traces,
                    welch.Frequencies,
                    [.. welch.Density(pieces).EnumerateColumns().Select(powers => powers.Median())]
                ),
                pieces
            );
        }
    }
}
