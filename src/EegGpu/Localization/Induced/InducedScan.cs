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

    // Seconds: the window, and the baseline before it, where none is given. A rhythm needs some cycles to show.
    private const double UsualSpan = 1;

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
        active = new OngoingTrials(first, first.Windows);
        control = second is null
            ? new OngoingTrials(first, first.Baselines)
            : new OngoingTrials(second, second.Windows);
        if (Math.Min(active.Length, control.Length) / first.SampleRate * Band.Low < 1)
            problem.Doubt(
                "The window or the baseline is shorter than one cycle of the band, so its power is poorly known."
            );
    }

    private bool IsPaired => problem.Contrast.Second is null;

    private FrequencyBand Band => options.Selection.ParsedBand!;

    /// <summary>The window begins at the event, so that it does not hold its own baseline.</summary>
    public static Selection WithDefaults(Selection selection, Recording recording)
    {
        bool holdsBaseline = selection.Baseline is null && selection.From < 0;
        double lastBeforeEvent = -0.5 / recording.SampleRate;
        var baseline = selection.Baseline;
        if (holdsBaseline || (baseline is null && !recording.IsEpoched))
            baseline = new TimeRange(holdsBaseline ? selection.From!.Value : -UsualSpan, lastBeforeEvent);

        double from = selection.From ?? 0;
        bool runsPastBaseline = baseline is { } given && from < given.To && !(selection.To <= given.To);
        from =
            holdsBaseline ? 0
            : runsPastBaseline ? baseline!.Value.To
            : from;
        double? to = selection.To ?? (recording.IsEpoched ? null : from + UsualSpan);
        return selection with { From = from, To = to, Baseline = baseline };
    }

    /// <param name="recording">As it was before the band was taken, for the maps over frequency.</param>
    /// <param name="progress">Told of each trial.</param>
    /// <param name="cancellation">Stops it.</param>
    public Solution Solve(Recording recording, IProgress<WorkProgress>? progress, CancellationToken cancellation)
    {
        var beamformer = NewBeamformer(cancellation);
        int done = 0;
        var (activeLogs, activePowers) = Measure(active);
        var (controlLogs, controlPowers) = Measure(control);
        var test = IsPaired
            ? DifferenceTest.Paired([
                .. activeLogs.Zip(controlLogs, (one, other) => one.Zip(other, (a, b) => a - b).ToArray()),
            ])
            : DifferenceTest.Unpaired([.. activeLogs, .. controlLogs], active.Count);
        double[] pValues = test.PValues(options.Surrogates, options.Seed, device.Threads, cancellation);
        double[] changes =
        [
            .. activePowers.Zip(controlPowers, (one, other) => other > 0 ? 10 * Math.Log10(one / other) : 0),
        ];

        var map = new SourceMap(
            problem.Head.Points,
            [.. changes.Zip(pValues, (change, p) => p <= Level ? change : 0)],
            AsInMne: null
        );
        Source[] sources =
        [
            .. Peaks(map, beamformer).Select(point => Describe(point, beamformer, changes[point], pValues[point])),
        ];
        var maps = new TimeFrequencyMaps(recording, problem.Contrast, Band, device.Threads);
        return new Solution(
            sources,
            Dense.Zeros(problem.Head.ChannelCount, active.Length),
            VarianceExplained: double.NaN
        )
        {
            Noise =
                $"the data's own covariance in the band, over {active.Count + (IsPaired ? 0 : control.Count)} trials",
            Map = map,
            Induced = new InducedPower
            {
                Low = Band.Low,
                High = Band.High,
                Points = map.Points,
                Changes = changes,
                PValues = pValues,
                Frequencies = maps.Frequencies,
                Times = maps.Times,
                TimeFrequency = maps.Of(sources, cancellation),
            },
        };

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
            return (
                logs,
                [
                    .. Enumerable
                        .Range(0, powers[0].Length)
                        .Select(point => powers.Average(trial => (double)trial[point])),
                ]
            );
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

    /// <summary>
    /// Every sample weighs alike, since a filter suppresses best the samples that weighed most in it.
    /// </summary>
    private Beamformer NewBeamformer(CancellationToken cancellation)
    {
        var scatter = Dense.Zeros(problem.Head.ChannelCount, problem.Head.ChannelCount);
        double samples = 0;
        foreach (var trials in new[] { active, control })
            for (int trial = 0; trial < trials.Count; trial++)
            {
                cancellation.ThrowIfCancellationRequested();
                scatter += trials.Read(trial).Scatter();
                samples += trials.Length;
            }

        double independent = samples * Math.Min(1, 2 * (Band.High - Band.Low) / problem.Trials.SampleRate);
        return new Beamformer(problem, scatter / samples, independent, device);
    }

    /// <summary>
    /// The logarithm of a power is lower, on average, the shorter the span that it was measured in. So the longer of
    /// window and baseline is cut into pieces of the shorter one's length, and their logarithms are averaged.
    /// </summary>
    private (float[] Logs, float[] Powers) PowersOf(Matrix volts, Beamformer beamformer)
    {
        int length = Math.Min(active.Length, control.Length);
        int pieces = (int)Math.Round(volts.ColumnCount / (double)length);
        var logs = new float[problem.Head.Points.Length];
        var powers = new float[logs.Length];
        for (int piece = 0; piece < pieces; piece++)
        {
            int first =
                pieces == 1
                    ? (volts.ColumnCount - length) / 2
                    : (int)((long)piece * (volts.ColumnCount - length) / (pieces - 1));
            double[] squares = beamformer.Powers(volts.ColumnRange(first, length));
            for (int point = 0; point < logs.Length; point++)
            {
                double power = squares[point] / (InverseProblem.MomentUnit * InverseProblem.MomentUnit);
                logs[point] += power > 0 ? (float)(Math.Log(power) / pieces) : 0;
                powers[point] += (float)(power / pieces);
            }
        }

        return (logs, powers);
    }

    /// <summary>The points of the largest significant rises and falls, largest first.</summary>
    private List<int> Peaks(SourceMap map, Beamformer beamformer)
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
                map.Values[peak] * map.Values[point] > 0
                && Math.Abs(beamformer.Correlation(peak, point)) > MostCorrelation;
            if (peaks.Count < options.MaxDipoles && !peaks.Exists(IsSame))
                peaks.Add(point);
        }

        return peaks;
    }

    /// <summary>Its waveform is the root mean square over the trials, since their mean is not what changed.</summary>
    private Source Describe(int point, Beamformer beamformer, double change, double pValue)
    {
        double[] filter = beamformer.FilterAt(point);
        var weights = Matrix.Build.Dense(filter.Length, 1, filter);
        var squares = Enumerable
            .Range(0, active.Count)
            .Select(trial => weights.TransposeTimes(active.Read(trial)).PointwisePower(2));
        double[] amplitudes = [.. Trials.Mean(squares, active.Count).AsColumnMajorArray().Select(Math.Sqrt)];
        return new Source
        {
            Position = problem.Head.Points[point],
            Uncertainty = double.NaN,
            Covariance = new NdArray<double>([.. Enumerable.Repeat(double.NaN, 9)], 3, 3),
            Orientation = beamformer.Orientations[point],
            Waveform = amplitudes,
            Moments = [.. amplitudes.Select(amplitude => beamformer.Orientations[point] * amplitude)],
            Power = double.NaN,
            PowerChange = change,
            PValue = pValue,
            SpatialFilter = filter,
        };
    }
}
