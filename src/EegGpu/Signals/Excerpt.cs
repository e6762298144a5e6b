using EegGpu.Recordings;

namespace EegGpu.Signals;

/// <summary>A selection resolved to channels and runs of samples, which are read only when asked for.</summary>
internal sealed record Excerpt
{
    private const double BeforeEvent = -0.2,
        AfterEvent = 0.8;

    // A time within this share of a sample counts as that sample's, since 0.2 * 1000 is not quite 200.
    private const double Slack = 1e-3;

    private Excerpt(Recording recording, int[] channels) => (Recording, Channels) = (recording, channels);

    public Recording Recording { get; private init; }

    public int[] Channels { get; init; }

    /// <summary>Trials of one length and time axis if <see cref="HasTrials"/>; else the pieces between the gaps.</summary>
    public IReadOnlyList<Stretch> Windows { get; init; } = [];

    /// <summary>One for each trial, or the pieces of a continuous baseline; empty where there is none.</summary>
    public IReadOnlyList<Stretch> Baselines { get; init; } = [];

    public bool HasTrials { get; private init; }

    public string[] Labels => [.. Channels.Select(row => Recording.Channels[row].Label)];

    public double SampleRate => Recording.SampleRate;

    /// <summary>The samples of a trial, or of all the pieces together.</summary>
    public long Length => HasTrials ? Windows[0].Count : Windows.Sum(window => window.Count);

    public static Excerpt Of(
        Recording recording,
        Selection selection,
        ICollection<string> warnings,
        int[]? channels = null
    )
    {
        if (double.IsNaN(selection.From ?? 0) || double.IsNaN(selection.To ?? 0) || selection.From > selection.To)
            throw new InputException(
                Invariant(
                    $"The window is empty: `From` {selection.From} is after `To` {selection.To}. Give the earlier time first, in seconds."
                )
            );
        if (selection.Baseline is { } given && !(given.From < given.To))
            throw new InputException(
                Invariant(
                    $"The baseline is empty: {given.From} is not before {given.To}. Give the earlier time first, in seconds."
                )
            );
        if (selection.Band is { } name && FrequencyBand.Parse(name) is var band)
            recording = FilteredSamples.Apply(recording, band.Low, band.High);
        var excerpt = new Excerpt(recording, channels ?? ChannelChoice.Choose(recording, selection));
        excerpt = selection.Event is null
            ? excerpt.CutWhole(selection, warnings)
            : excerpt.CutTrials(selection, warnings);
        return selection.Reject is { } limit ? TrialRejection.Apply(excerpt, limit, warnings) : excerpt;
    }

    /// <summary>The same samples of all the channels of another recording on the same time axis.</summary>
    public Excerpt Over(Recording other) =>
        this with
        {
            Recording = other,
            Channels = [.. Enumerable.Range(0, other.Channels.Count)],
        };

    /// <summary>The windows, or where they hold more than so many samples, pieces of them spread evenly.</summary>
    public IEnumerable<Stretch> Spread(long mostSamples)
    {
        long total = Windows.Sum(window => window.Count);
        if (total <= mostSamples)
            return Windows;
        Stretch[] pieces =
        [
            .. Windows.SelectMany(window =>
                window.Pieces((int)Math.Min(mostSamples, Math.Max(mostSamples / 32, 8 * SampleRate)), SampleRate)
            ),
        ];
        double share = (double)mostSamples / total;
        return pieces.Where((_, i) => Math.Ceiling((i + 1) * share) > Math.Ceiling(i * share));
    }

    /// <summary>All the unbroken data that a window lies in.</summary>
    public Stretch Home(Stretch window) =>
        Recording.Stretches(window.Epoch).Last(stretch => stretch.First <= window.First);

    public double[] Times() =>
        [
            .. Windows
                .Take(HasTrials ? 1 : Windows.Count)
                .SelectMany(window =>
                    Enumerable.Range(0, (int)window.Count).Select(i => window.StartTime + i / SampleRate)
                ),
        ];

    /// <summary>Reads a stretch as [channel, sample], and refuses samples that are not numbers.</summary>
    public Matrix Read(Stretch stretch)
    {
        const int MostValues = 500_000_000;
        if (stretch.Count * Channels.Length > MostValues)
            throw new InputException(
                Invariant(
                    $"{stretch.Count / SampleRate:N0} s of {Channels.Length} channels is more than this analysis holds at once ({MostValues:N0} values). Choose a span with `From` and `To`, or use `Event`."
                )
            );
        var values = new double[Channels.Length * stretch.Count];
        Read(stretch, values);
        return Matrix.Build.Dense((int)stretch.Count, Channels.Length, values).Transpose();
    }

    /// <inheritdoc cref="Read(Stretch)"/>
    public void Read(Stretch stretch, Span<double> target)
    {
        int count = (int)stretch.Count;
        Recording.Source.Read(stretch.Epoch, Channels, stretch.First, count, target);
        for (int row = 0; row < Channels.Length; row++)
            SignalChecks.RequireFinite(
                target.Slice(row * count, count),
                Recording,
                Channels[row],
                stretch.Epoch,
                stretch.First
            );
    }

    /// <summary>The samples of a stretch from one time to another; the count may be zero.</summary>
    private Stretch Clip(Stretch whole, double from, double to)
    {
        long first = (long)Math.Clamp(Math.Ceiling((from - whole.StartTime) * SampleRate - Slack), 0, whole.Count);
        long end = (long)Math.Clamp(Math.Floor((to - whole.StartTime) * SampleRate + Slack) + 1, first, whole.Count);
        return new Stretch(whole.Epoch, whole.First + first, end - first, whole.StartTime + first / SampleRate);
    }

    private TimeRange BaselineOf(Selection selection, double earliest) =>
        selection.Baseline ?? new TimeRange(earliest, -0.5 / SampleRate);

    private Excerpt CutWhole(Selection selection, ICollection<string> warnings)
    {
        Stretch[] all = [.. Enumerable.Range(0, Recording.EpochCount).SelectMany(Recording.Stretches)];
        var (from, to) = BaselineOf(selection, double.NegativeInfinity);
        Stretch[] windows =
        [
            .. all.Select(whole =>
                    Clip(whole, selection.From ?? double.NegativeInfinity, selection.To ?? double.PositiveInfinity)
                )
                .Where(part => part.Count > 0),
        ];
        Stretch[] baselines = [.. all.Select(whole => Clip(whole, from, to)).Where(part => part.Count > 0)];
        double last = all[^1].StartTime + (all[^1].Count - 1) / SampleRate,
            step = 1.5 / SampleRate;
        string span = Invariant($"the recording runs from {Recording.StartTime:0.####} to {last:0.####} s");
        if (windows.Length == 0)
            throw new InputException(
                Invariant(
                    $"The window from {selection.From ?? Recording.StartTime} to {selection.To ?? last:0.####} s holds no sample: {span}. Give `From` and `To` in seconds, within that."
                )
            );
        if (selection.Baseline is not null && baselines.Length == 0)
            throw new InputException(
                Invariant(
                    $"The baseline from {from} to {to} s holds no sample: {span}. Give `Baseline` in seconds, within that."
                )
            );
        if (selection.From < Recording.StartTime - step || selection.To > last + step)
            warnings.Add($"The window was cut short, since {span}.");
        return this with { Windows = windows, Baselines = baselines, HasTrials = Recording.IsEpoched };
    }

    private Excerpt CutTrials(Selection selection, ICollection<string> warnings)
    {
        var events = EventChoice.Choose(Recording, selection.Event!, "`Event`");

        // In an epoched file the default is as much as every trial has on either side of its event.
        double earliest = Recording.IsEpoched ? events.Max(marker => Recording.StartTime - Snap(marker)) : BeforeEvent;
        double latest = Recording.IsEpoched
            ? events.Min(marker => Recording.StartTime + (Recording.SampleCount - 1) / SampleRate - Snap(marker))
            : AfterEvent;
        double from = selection.From ?? Math.Min(earliest, selection.To ?? earliest),
            to = selection.To ?? Math.Max(latest, from);
        var (baseFrom, baseTo) = BaselineOf(selection, Math.Min(earliest, from));

        // Offsets from the event, found by clipping a stretch that is longer than any trial.
        long reach = Recording.SampleCount + 1;
        var endless = new Stretch(0, -reach, 2 * reach, -reach / SampleRate);
        Stretch window = Clip(endless, from, to),
            baseline = Clip(endless, baseFrom, baseTo);
        if (window.Count == 0)
            throw new InputException(
                Invariant(
                    $"The window from {from} to {to} s around the event holds no sample. Give `From` and `To` in seconds."
                )
            );
        if (selection.Baseline is not null && baseline.Count == 0)
            throw new InputException(
                Invariant(
                    $"The baseline from {baseFrom} to {baseTo} s around the event holds no sample. Give `Baseline` in seconds."
                )
            );

        List<Stretch> windows = [],
            baselines = [];
        var (badSpans, spoiled) = (events.Any(IsBadSpan) ? [] : Recording.Events.Where(IsBadSpan).ToArray(), 0);
        foreach (var marker in events)
        {
            var home = Home(marker);
            long at = home.First + (long)Math.Round((marker.Onset - home.StartTime) * SampleRate);
            if (!Fits(window) || (baseline.Count > 0 && !Fits(baseline)))
                continue;
            if (
                badSpans.Any(span =>
                    span.Epoch == marker.Epoch
                    && span.Onset <= marker.Onset + to
                    && span.Onset + span.Duration >= marker.Onset + Math.Min(from, baseFrom)
                )
            )
            {
                spoiled++;
                continue;
            }

            windows.Add(Place(window));
            if (baseline.Count > 0)
                baselines.Add(Place(baseline));

            bool Fits(Stretch part) =>
                at + part.First >= home.First && at + part.First + part.Count <= home.First + home.Count;
            Stretch Place(Stretch part) => new(marker.Epoch, at + part.First, part.Count, part.First / SampleRate);
        }

        if (spoiled > 0 && windows.Count == 0)
            throw new InputException(
                $"Every '{selection.Event}' trial overlaps a span that is marked as bad. Shorten the trial with `From` and `To`, or remove the marks."
            );
        if (spoiled > 0)
            warnings.Add(
                $"Left out {spoiled} of the {events.Count} '{selection.Event}' trials, which overlap a span that is marked as bad."
            );
        if (windows.Count == 0)
            throw new InputException(
                Invariant(
                    $"No '{selection.Event}' event has data all through {from} to {to} s and its baseline. Shorten the trial with `From`, `To` and `Baseline`, in seconds."
                )
            );
        if (windows.Count + spoiled < events.Count)
            warnings.Add(
                $"Left out {events.Count - windows.Count - spoiled} of the {events.Count} '{selection.Event}' trials, which run past an end of the data or into a gap."
            );
        return this with { Windows = windows, Baselines = baselines, HasTrials = true };
    }

    /// <summary>MNE's convention, which BrainVision's "Bad Interval" also meets. An epoched file's trials were already chosen.</summary>
    private bool IsBadSpan(RecordingEvent marker) =>
        !Recording.IsEpoched
        && marker.Label.StartsWith("bad", StringComparison.OrdinalIgnoreCase)
        && (marker.Duration > 0 || marker.Label.StartsWith("BAD", StringComparison.Ordinal));

    private Stretch Home(RecordingEvent marker) =>
        Recording
            .Stretches(marker.Epoch)
            .Where((stretch, i) => i == 0 || stretch.StartTime <= marker.Onset + 0.5 / SampleRate)
            .Last();

    private double Snap(RecordingEvent marker) =>
        Recording.StartTime + Math.Round((marker.Onset - Recording.StartTime) * SampleRate) / SampleRate;
}
