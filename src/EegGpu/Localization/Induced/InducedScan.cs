using EegGpu.Compute;
using EegGpu.Localization.Alternatives;
using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Localization.Induced;

/// <summary>
/// Finds where a band's power differs between the trials and their baselines, or between two conditions. Each trial
/// gives the logarithm of its power at every point, and those are tested by permutation.
/// </summary>
internal sealed class InducedScan
{
    private const double Level = 0.05;

    // With fewer, no permutation test can reach that level.
    private const int FewestPaired = 6;
    private const int FewestInEachCondition = 4;

    // A weaker peak whose output correlates this much with a stronger one's is that source, seen from beside it.
    private const double MostCorrelation = 0.4;

    // The blunt filter places a source less well, so its change counts for this share when peaks are sought.
    private const double BluntShare = 0.85;

    // Seconds. Longer pieces would need very many tapers.
    private const double LongestPiece = 4;

    private readonly InverseProblem problem;
    private readonly LocalizationOptions options;
    private readonly Device device;

    // What is compared: the trials' windows, and their baselines or the windows of the other condition.
    private readonly OngoingTrials active;
    private readonly OngoingTrials control;

    public InducedScan(InverseProblem problem, LocalizationOptions options, Device device)
    {
        (this.problem, this.options, this.device) = (problem, options, device);
        var (first, second) = problem.Contrast;
        RequireTrials(problem.Contrast);
        var controlParts = second?.Windows ?? first.Baselines;
        var tapers = TapersFor(Math.Min(first.Windows[0].Count, controlParts[0].Count));
        active = new OngoingTrials(first, first.Windows, tapers);
        control = new OngoingTrials(second ?? first, controlParts, tapers);
    }

    private bool IsPaired => problem.Contrast.Second is null;

    private FrequencyBand Band => options.Selection.ParsedBand!;

    public Solution Solve(IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        var beamformer = NewBeamformer(cancellation);
        var (changes, pValues) = Compare(beamformer, progress, cancellation);

        // A point speaks through the filter with the larger change, of those in which that is significant.
        double Significant(int filter) => pValues[filter] <= Level ? changes[filter] : 0;
        int BetterAt(int point) =>
            beamformer.FiltersAt(point).MaxBy(filter => (pValues[filter] <= Level, Math.Abs(changes[filter])));
        var points = problem.Head.Points;
        int[] chosen = [.. points.Select((_, point) => BetterAt(point))];
        double ScoreOf(int point) =>
            beamformer
                .FiltersAt(point)
                .Select(filter => Significant(filter) * (beamformer.IsBlunt(filter) ? BluntShare : 1))
                .MaxBy(Math.Abs);
        var scores = new SourceMap(points, [.. points.Select((_, point) => ScoreOf(point))], AsInMne: null);

        var maps = new TimeFrequencyMaps(problem.Contrast, Band, device.Threads);
        var peaks = Peaks(scores, (one, other) => beamformer.Correlation(chosen[one], chosen[other]));
        Source[] sources = [.. peaks.Select(point => Describe(point, chosen[point]))];
        var nothingFitted = Dense.Zeros(problem.Head.ChannelCount, (int)problem.Trials.Length);
        int trials = active.Count + (IsPaired ? 0 : control.Count);
        return new Solution(sources, nothingFitted, VarianceExplained: double.NaN)
        {
            Noise = $"the data's own covariance in the band, over {trials} trials",
            Map = scores with { Values = [.. chosen.Select(Significant)] },
            Induced = new InducedPower
            {
                Low = Band.Low,
                High = Band.High,
                Points = points,
                Changes = [.. chosen.Select(filter => changes[filter])],
                PValues = [.. chosen.Select(filter => pValues[filter])],
                Frequencies = maps.Frequencies,
                Times = maps.Times,
                TimeFrequency = maps.Of(sources, cancellation),
            },
        };

        // Its waveform is the root mean square over the trials, since their mean is not what changed.
        Source Describe(int point, int filter)
        {
            double[] weights = beamformer.Weights(filter);
            double[] amplitudes = maps.Amplitudes(weights);
            return new Source
            {
                Position = points[point],
                Uncertainty = double.NaN,
                Covariance = new NdArray<double>([.. Enumerable.Repeat(double.NaN, 9)], 3, 3),
                Orientation = beamformer.Orientations[filter],
                Waveform = amplitudes,
                Moments = [.. amplitudes.Select(amplitude => beamformer.Orientations[filter] * amplitude)],
                Power = double.NaN,
                PowerChange = changes[filter],
                PValue = pValues[filter],
                SpatialFilter = weights,
            };
        }
    }

    private static void RequireTrials(Contrast contrast)
    {
        int fewest = contrast.Second is null ? FewestPaired : FewestInEachCondition;
        int count = contrast.Sides.Min(side => side.Kept.Count);
        if (count < fewest)
            throw new InputException(
                $"`Induced` needs {fewest} single trials of each condition, and there are {count}. "
                    + "Give `Event`, or a file of epochs in place of their average."
            );
        if (contrast is { Second: null, First.Baselines: [] or [{ Count: < 2 }, ..] })
            throw new InputException(
                "`Induced` needs something to compare the window with. Give `Baseline` or `Minus`."
            );
    }

    /// <summary>The mean logarithm of a trial's pieces' powers, and their mean, for each filter.</summary>
    private static (float[] Logs, float[] Powers) PowersOf(Matrix[] pieces, Beamformer beamformer)
    {
        var logs = new float[beamformer.Count];
        var powers = new float[beamformer.Count];
        foreach (double[] squares in pieces.Select(beamformer.Powers))
        {
            for (int filter = 0; filter < logs.Length; filter++)
            {
                double power = squares[filter] / (InverseProblem.MomentUnit * InverseProblem.MomentUnit);
                logs[filter] += power > 0 ? (float)(Math.Log(power) / pieces.Length) : 0;
                powers[filter] += (float)(power / pieces.Length);
            }
        }

        return (logs, powers);
    }

    /// <summary>
    /// The logarithm of a power is lower, on average, the shorter the span that it was measured in. So window and
    /// baseline are both measured in pieces of the shorter one's length.
    /// </summary>
    private BandTapers TapersFor(long samples)
    {
        double rate = problem.Trials.SampleRate;
        if (Band.High >= rate / 2)
            throw new InputException($"`Band` must end below half the sampling rate, {rate / 2:0.###} Hz.");
        double seconds = samples / rate;
        if (seconds * Band.High < 1)
            throw new InputException(
                $"The window or the baseline lasts {seconds:0.###} s, under one cycle of any rhythm in the band. "
                    + "Lengthen it with `From`, `To` or `Baseline`."
            );
        if (seconds * Band.Low < 1)
            problem.Doubt(
                "The window or the baseline is shorter than one cycle of the band, so its power is poorly known."
            );
        return new BandTapers(Band, (int)(samples / Math.Ceiling(seconds / LongestPiece)), rate);
    }

    /// <summary>Every piece weighs alike, since a filter suppresses best the data that weighed most in it.</summary>
    private Beamformer NewBeamformer(CancellationToken cancellation)
    {
        var scatter = Dense.Zeros(problem.Head.ChannelCount, problem.Head.ChannelCount);
        double waves = 0;
        var trials = new[] { active, control }.SelectMany(side => Enumerable.Range(0, side.Count).Select(side.Read));
        foreach (var piece in trials.SelectMany(pieces => pieces))
        {
            cancellation.ThrowIfCancellationRequested();
            scatter += piece.Scatter();
            waves += piece.ColumnCount;
        }

        return new Beamformer(problem, scatter / waves, independentSamples: waves, device);
    }

    /// <summary>Each filter's change in decibels, and its p-value among them all.</summary>
    private (double[] Changes, double[] PValues) Compare(
        Beamformer beamformer,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        int done = 0;
        var (activeLogs, activePowers) = Measure(active);
        var (controlLogs, controlPowers) = Measure(control);
        var test = IsPaired
            ? DifferenceTest.Paired(active.Count, beamformer.Count, ReadDifferences)
            : DifferenceTest.Unpaired([.. activeLogs, .. controlLogs], active.Count);
        var changes = activePowers.Zip(controlPowers, (one, other) => other > 0 ? 10 * Math.Log10(one / other) : 0);
        return ([.. changes], test.PValues(options.Surrogates, options.Seed, device.Threads, cancellation));

        void ReadDifferences(int trial, int first, Span<double> differences)
        {
            for (int at = 0; at < differences.Length; at++)
                differences[at] = activeLogs[trial][first + at] - controlLogs[trial][first + at];
        }

        (float[][] Logs, double[] MeanPowers) Measure(OngoingTrials trials)
        {
            var logs = new float[trials.Count][];
            var powers = new float[trials.Count][];
            device.Threads.For(trials.Count, trial =>
            {
                cancellation.ThrowIfCancellationRequested();
                (logs[trial], powers[trial]) = PowersOf(trials.Read(trial), beamformer);
                lock (problem)
                    progress?.Report(new WorkProgress("Scanning", ++done, active.Count + control.Count));
            });
            return (logs, [.. powers[0].Select((_, filter) => powers.Average(trial => (double)trial[filter]))]);
        }
    }

    /// <summary>The points of the largest significant rises and falls, largest first.</summary>
    private List<int> Peaks(SourceMap map, Func<int, int, double> correlation)
    {
        IEnumerable<Point3> OfSign(int sign) =>
            map.Values.Any(change => sign * change > 0)
                ? MapPeaks.Find(map with { Values = [.. map.Values.Select(change => sign * change)] }, int.MaxValue)
                : [];
        var candidates = OfSign(1).Concat(OfSign(-1)).Select(place => Array.IndexOf(map.Points, place));
        List<int> peaks = [];
        foreach (int point in candidates.OrderByDescending(point => Math.Abs(map.Values[point])))
        {
            bool IsSame(int peak) =>
                map.Values[peak] * map.Values[point] > 0 && Math.Abs(correlation(peak, point)) > MostCorrelation;
            if (peaks.Count < options.MaxDipoles && !peaks.Exists(IsSame))
                peaks.Add(point);
        }

        return peaks;
    }
}
