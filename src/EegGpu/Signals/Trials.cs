using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Signals;

/// <summary>
/// A selection resolved to channels and runs of samples, which are read only when asked for. Every analysis cuts,
/// rejects, baselines and averages through this. Continuous data has no trials, but pieces between gaps and bad spans.
/// </summary>
/// <param name="Recording">As it is read: filtered to any band, and broken at the edges of bad spans.</param>
/// <param name="Channels">Its rows that are read.</param>
internal sealed record Trials(Recording Recording, int[] Channels)
{
    // 4 GB of float64, which a matrix and its transpose take twice over.
    private const int MostValuesRead = 500_000_000;

    // A sample of a long recording comes in about this many pieces, each long enough for a spectrum.
    private const int SpreadPieces = 32;
    private const double ShortestSpreadSeconds = 8;

    /// <summary>Trials of one length and time axis; or the pieces of continuous data.</summary>
    public IReadOnlyList<Stretch> Windows { get; init; } = [];

    /// <summary>One for each trial, or the pieces of a continuous baseline; empty where there is none.</summary>
    public IReadOnlyList<Stretch> Baselines { get; init; } = [];

    /// <summary>Which trial each window is; empty for continuous data.</summary>
    public IReadOnlyList<Trial> Kept { get; init; } = [];

    /// <summary>The samples of continuous data within the selection that were left out, as marked bad.</summary>
    public long BadSamples { get; init; }

    public bool IsContinuous => Kept.Count == 0;

    public string[] Labels => [.. Channels.Select(row => Recording.Channels[row].Label)];

    /// <summary>NaN where unknown.</summary>
    public Point3[] Positions => [.. Channels.Select(row => Recording.Channels[row].Position ?? Point3.Unknown)];

    public double SampleRate => Recording.SampleRate;

    /// <summary>The windows that make up one time axis: the first trial, or all the pieces.</summary>
    public IEnumerable<Stretch> Timeline => IsContinuous ? Windows : Windows.Take(1);

    /// <summary>The samples of a trial, or of all the pieces together.</summary>
    public long Length => Timeline.Sum(window => window.Count);

    public Coverage Coverage =>
        new()
        {
            Trials = Kept,
            Samples = Length,
            SampleRate = SampleRate,
            BadSeconds = BadSamples / SampleRate,
        };

    /// <param name="recording">What to cut.</param>
    /// <param name="selection">Which part.</param>
    /// <param name="threads">Run any filter, whenever samples are read.</param>
    /// <param name="warnings">Told of all that is left out.</param>
    /// <param name="channels">The rows, for an analysis that narrows the selection's own choice.</param>
    public static Trials Cut(
        Recording recording,
        Selection selection,
        HostThreads threads,
        ICollection<string> warnings,
        int[]? channels = null
    )
    {
        selection.Validate();
        if (selection.Minus is not null)
            throw new InputException("`Minus` contrasts sources, maps, flow or links, and not this. Leave it out.");
        var all = new Trials(recording, channels ?? ChannelChoice.Choose(recording, selection));
        var trials = selection.Event is null
            ? SpanCutter.Cut(all, selection, warnings)
            : new EventCutter(all, selection).Cut(warnings);
        if (selection.ParsedBand is { } band)
            trials = trials.Filtered(band.Low, band.High, threads, original: recording);
        return selection.Reject is { } limit ? TrialRejection.Apply(trials, limit, selection.Event, warnings) : trials;
    }

    /// <summary>Every epoch of some channels, or all of continuous data but its bad spans.</summary>
    public static Trials Whole(Recording recording, int[] channels, bool keepBad) =>
        SpanCutter.Cut(new Trials(recording, channels), new Selection { KeepBad = keepBad }, []);

    /// <summary>The mean of trials that are in memory or are read in turn, each [channel, sample].</summary>
    public static Matrix Mean(IEnumerable<Matrix> trials, int count)
    {
        Matrix? mean = null;
        foreach (var trial in trials)
        {
            mean ??= Dense.Zeros(trial.RowCount, trial.ColumnCount);
            Dense.AddScaled(mean.AsColumnMajorArray(), trial.AsColumnMajorArray(), 1.0 / count);
        }

        return mean ?? throw new ArgumentException("There is no trial.", nameof(trials));
    }

    /// <summary>Each piece is filtered alone, so an artefact in a bad span does not ring into its neighbours.</summary>
    /// <param name="highPass">Hertz.</param>
    /// <param name="lowPass">Hertz.</param>
    /// <param name="threads">Run the filter.</param>
    /// <param name="original">The recording before it was broken at bad spans, which the filter must fit into.</param>
    public Trials Filtered(double? highPass, double? lowPass, HostThreads threads, Recording original)
    {
        var stages = FirDesign.Stages(original, highPass, lowPass, notch: null);
        return this with { Recording = FilteredSamples.Apply(Recording, stages, threads) };
    }

    /// <summary>The same samples of another recording on the same time axis.</summary>
    public Trials Over(Recording other, int[] channels) =>
        this with
        {
            Recording = other with { Resumptions = Recording.Resumptions },
            Channels = channels,
        };

    /// <summary>Only the trials with these indices.</summary>
    public Trials Keep(IReadOnlyList<int> indices) =>
        this with
        {
            Windows = [.. indices.Select(trial => Windows[trial])],
            Baselines = Baselines.Count == 0 ? [] : [.. indices.Select(trial => Baselines[trial])],
            Kept = [.. indices.Select(trial => Kept[trial])],
        };

    /// <summary>The windows, or where they hold more than so many samples, pieces of them spread evenly.</summary>
    public IEnumerable<Stretch> Spread(long mostSamples, double shortestSeconds = ShortestSpreadSeconds)
    {
        long total = Windows.Sum(window => window.Count);
        if (total <= mostSamples)
            return Windows;

        double wanted = Math.Max(mostSamples / SpreadPieces, shortestSeconds * SampleRate);
        int length = (int)Math.Min(mostSamples, wanted);
        double share = (double)mostSamples / total;
        var pieces = Windows.SelectMany(window => window.Pieces(length, SampleRate));
        return pieces.Where((_, i) => Math.Ceiling((i + 1) * share) > Math.Ceiling(i * share));
    }

    /// <summary>All the unbroken data that a window lies in.</summary>
    public Stretch Home(Stretch window) =>
        Recording.Stretches(window.Epoch).Last(stretch => stretch.First <= window.First);

    /// <summary>The time of each sample of the timeline, in seconds.</summary>
    public double[] Times() =>
        [
            .. Timeline.SelectMany(window =>
                Enumerable.Range(0, (int)window.Count).Select(i => window.StartTime + i / SampleRate)
            ),
        ];

    /// <summary>The trials averaged, or the pieces of continuous data, less the baseline's mean.</summary>
    /// <param name="removeOffset">
    /// Where raw data has no baseline, takes its own mean for the amplifier's offset.
    /// </param>
    public Average Average(bool removeOffset) => Signals.Average.Of(this, removeOffset);

    /// <summary>A stretch that belongs to one trial, less that trial's own baseline, as [channel, sample].</summary>
    public Matrix ReadLessBaseline(int trial, Stretch stretch)
    {
        var values = Read(stretch);
        if (Baselines.Count > 0)
            values.AddToColumns(Read(Baselines[trial]).MeanColumn(), -1);
        return values;
    }

    /// <summary>Reads a stretch as [channel, sample], and refuses samples that are not numbers.</summary>
    public Matrix Read(Stretch stretch)
    {
        if (stretch.Count * Channels.Length > MostValuesRead)
        {
            throw new InputException(
                Invariant($"{stretch.Count / SampleRate:N0} s of {Channels.Length} channels is more than ")
                    + Invariant($"this analysis holds at once ({MostValuesRead:N0} values). ")
                    + "Choose a span with `From` and `To`, or use `Event`."
            );
        }

        var values = new double[Channels.Length * stretch.Count];
        Read(stretch, values);
        return Matrix.Build.Dense((int)stretch.Count, Channels.Length, values).Transposed();
    }

    /// <inheritdoc cref="Read(Stretch)"/>
    public void Read(Stretch stretch, Span<double> target)
    {
        int count = (int)stretch.Count;
        Recording.Source.Read(stretch.Epoch, Channels, stretch.First, count, target);
        for (int row = 0; row < Channels.Length; row++)
        {
            var samples = target.Slice(row * count, count);
            SignalChecks.RequireFinite(samples, Recording, Channels[row], stretch.Epoch, stretch.First);
        }
    }
}
