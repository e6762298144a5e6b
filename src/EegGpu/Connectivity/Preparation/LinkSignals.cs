using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// What connectivity is measured among, in memory: channels or sources, as trials or as continuous pieces.
/// </summary>
/// <param name="Trials">How they were cut.</param>
/// <param name="Runs">Their samples, each run with a mean of zero.</param>
/// <param name="AreSources">Whether they are in ampere-metres.</param>
internal sealed record LinkSignals(Trials Trials, Runs Runs, bool AreSources)
{
    // Trials that keep less than this share of their energy beside their mean differ only by rounding.
    private const double LeastOngoingShare = 1e-12;

    // No more than this share of a piece is trimmed from each end.
    private const double MostTrimmedShare = 0.15;

    /// <summary>Hertz; under the recording's once they are thinned.</summary>
    public double Rate { get; init; } = Trials.SampleRate;

    /// <summary>Of the first sample of a trial, or of each piece of continuous data.</summary>
    public double[] StartTimes { get; init; } = [.. Trials.Timeline.Select(window => window.StartTime)];

    public bool IsEvokedRemoved { get; init; }

    /// <summary>[signal, time]. No sample is in two of them.</summary>
    public IReadOnlyList<Matrix> Pieces => Runs.Pieces;

    public int Count => Runs.Signals;

    public bool HasSeveralTrials => Runs.Places.Count > 1 && Runs.SampleCount > Runs.TrialLength;

    /// <summary>The share of the samples that are still free to vary.</summary>
    public double FreeShare => IsEvokedRemoved ? EvokedResponse.FreedomLeft(Runs) : 1;

    /// <summary>The samples of one trial, or of each piece of continuous data.</summary>
    public int[] TimelineLengths =>
        Runs.AreTrials ? [Runs.TrialLength] : [.. Pieces.Select(piece => piece.ColumnCount)];

    /// <summary>
    /// A band is left to the spectra: a filter distorts the very dynamics that an autoregression measures.
    /// </summary>
    public static Trials Cut(
        Recording recording,
        Selection selection,
        ICollection<string> warnings,
        int[]? channels = null
    ) => Trials.Cut(recording, selection with { Band = null }, HostThreads.One, warnings, channels);

    public static LinkSignals Read(
        Trials trials,
        bool areSources,
        ConnectivityOptions options,
        HostThreads threads,
        ICollection<string> warnings
    )
    {
        if (trials.Channels.Length < 2)
        {
            throw new InputException(
                $"Connectivity needs at least two signals, and there is only {trials.Labels[0]}. "
                    + "Name more with `Channels`, or localize more sources."
            );
        }

        var signals = new LinkSignals(trials, Runs.Read(trials), areSources);
        int[] constant = signals.ConstantRows();

        // A file may hold its reference as an electrode of zeros, which has no links to measure.
        var channels = trials.Recording.Channels;
        int[] still = [.. constant.Where(row => channels[row].Position is not null)];
        bool mayLeaveOut = !areSources && options.Selection.Channels is null;
        if (mayLeaveOut && still.Length > 0 && still.Length < signals.Count)
        {
            warnings.Add($"Left out, as constant: {signals.NamesOf(still)}.");
            return Read(
                trials with
                {
                    Channels = [.. trials.Channels.Except(still)],
                },
                areSources,
                options,
                threads,
                warnings
            );
        }

        if (options.SubtractEvoked && !signals.HasSeveralTrials)
            throw new InputException("`SubtractEvoked` needs several trials. Add `Event`.");
        if (constant.Length > 0)
        {
            throw new InputException(
                $"These signals are constant: {signals.NamesOf(constant)}. Leave them out with `Exclude`."
            );
        }

        signals.Runs.Centre();

        bool needsOngoing = options.SubtractEvoked || options.Wanted.Any(measure => measure != Measure.ZeroLag);
        return signals.HasSeveralTrials && needsOngoing && !options.KeepEvoked ? signals.LessEvoked(threads) : signals;
    }

    /// <summary>The same trials as they were recorded.</summary>
    public LinkSignals WithEvoked()
    {
        if (!IsEvokedRemoved)
            return this;
        var runs = Runs.Read(Trials);
        runs.Centre();
        return new LinkSignals(Trials, runs, AreSources);
    }

    /// <summary>Continuous data without so many seconds at both ends of each piece.</summary>
    public LinkSignals Trimmed(double seconds)
    {
        int Cut(Matrix piece) => (int)Math.Min(seconds * Rate, MostTrimmedShare * piece.ColumnCount);
        var runs = Runs.WithPieces(piece => piece.ColumnRange(Cut(piece), piece.ColumnCount - 2 * Cut(piece)));
        runs.Centre();
        return this with
        {
            Runs = runs,
            StartTimes = [.. StartTimes.Zip(Pieces, (start, piece) => start + Cut(piece) / Rate)],
        };
    }

    /// <summary>The time of each sample of one trial, or of all the pieces.</summary>
    public double[] Times() => [.. StartTimes.Zip(TimelineLengths, TimesOf).SelectMany(times => times)];

    private IEnumerable<double> TimesOf(double start, int length) =>
        Enumerable.Range(0, length).Select(sample => start + sample / Rate);

    private LinkSignals LessEvoked(HostThreads threads)
    {
        double energy = Pieces.Sum(Dense.Energy);
        var response = EvokedResponse.Remove(Runs);
        if (Pieces.Sum(Dense.Energy) < LeastOngoingShare * energy)
        {
            throw new InputException(
                "The trials are all the same, so nothing is left beside their evoked response. "
                    + "Use single trials as they were recorded, or add `KeepEvoked`."
            );
        }

        return this with
        {
            Runs = ResponseVariation.Remove(Runs, response, threads),
            IsEvokedRemoved = true,
        };
    }

    /// <summary>As rows of the recording.</summary>
    private int[] ConstantRows()
    {
        double[][] spreads = [.. Pieces.Select(SignalChecks.Spreads)];
        return [.. Trials.Channels.Where((_, signal) => spreads.All(piece => piece[signal] == 0))];
    }

    private string NamesOf(int[] rows) => Wording.List(rows.Select(row => Trials.Recording.Channels[row].Label));
}
