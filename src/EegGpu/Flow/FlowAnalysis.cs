using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Signals;

namespace EegGpu.Flow;

/// <summary>What is counted over all the pieces, or over all the single trials, with the trails of each.</summary>
internal sealed record FlowTotals(
    double MeanPsnr,
    NdArray<double> Curves,
    NdArray<int> Moves,
    IReadOnlyList<ConditionCurves> Conditions,
    IReadOnlyList<Trail[]> Trails
)
{
    /// <summary>With the curves of another condition taken off, and listed beside its own. The moves stay.</summary>
    public FlowTotals Less(FlowTotals other)
    {
        double[] differences = [.. Curves.Storage.Zip(other.Curves.Storage, (own, subtracted) => own - subtracted)];
        return this with
        {
            Curves = new NdArray<double>(differences, [.. Curves.Shape]),
            Conditions = [.. Conditions, .. other.Conditions],
        };
    }
}

/// <summary>The flow of the average trial or of continuous data, by pair of frames.</summary>
internal sealed record WholeFlow(
    List<float[]> Vectors,
    List<double> Times,
    List<double> Psnr,
    List<Track> Tracks,
    FlowTotals Totals
);

/// <summary>Follows the whole data and its single trials, and totals what they show.</summary>
internal sealed class FlowAnalysis
{
    private const int Lobes = LobeBorders.LobeCount;

    // For all the trials that are followed at once. It is a choice.
    private const long MostBranchBytes = 1L << 30;

    private readonly ScalpData data;
    private readonly FlowOptions options;
    private readonly Device device;
    private readonly Follower follower;
    private readonly bool[] isOnScalp;
    private readonly Action<long> report;

    // The recording and the report take one thread at a time.
    private readonly Lock turn = new();

    public FlowAnalysis(Workspace workspace, ScalpData data, CellGrid cells, FlowOptions options, Action<long> report)
    {
        this.data = data;
        this.options = options;
        this.report = report;
        Borders = LobeBorders.On(data.Plane);
        device = workspace.Device;
        var renderer = new MapRenderer(workspace, data.Plane, cells.Frame, options.Map);
        follower = new Follower(workspace, renderer, cells, data.Plane, options);
        isOnScalp = [.. Enumerable.Range(0, cells.Count).Select(cells.IsCellOnScalp)];
    }

    public LobeBorders Borders { get; }

    /// <summary>How many have been followed so far.</summary>
    public long Frames { get; private set; }

    /// <inheritdoc cref="MotionPipeline.SecondsPerPair"/>
    public double SecondsPerPair => follower.Pipeline.SecondsPerPair;

    public WholeFlow FollowWhole()
    {
        List<float[]> vectors = [];
        List<double> times = [];
        List<double> psnr = [];
        List<double[]> curves = [];
        List<Track> tracks = [];
        List<Trail[]> byPiece = [];
        int firstFrame = 0;
        foreach (var (piece, ranges) in data.Pieces.Zip(data.PieceRanges))
        {
            int pairs = piece.ColumnCount - 1;
            var trails = Follow(follower, piece, ranges, isTrial: false, Keep);
            tracks.AddRange(
                trails.Select(trail => trail.ToTrack(pairsBefore: times.Count, data.Rate, data.Plane.Radius))
            );
            byPiece.Add(trails);
            times.AddRange(data.Times.AsSpan(firstFrame, pairs));
            curves.AddRange(CurveAverage.CurvesOf(trails, pairs));
            firstFrame += piece.ColumnCount;
        }

        var totals = new FlowTotals(
            psnr.Average(),
            curves.StackRows(Lobes),
            CountMoves(byPiece),
            Conditions: [],
            byPiece
        );
        return new WholeFlow(vectors, times, psnr, tracks, totals);

        void Keep(MotionSample sample)
        {
            vectors.Add(RightAndForward(sample));
            psnr.Add(sample.Psnr);
        }
    }

    /// <param name="cut">One condition.</param>
    /// <param name="trials">In the order of its windows.</param>
    /// <param name="windowPairs">The pairs of the window, which a trial may run past to reach its response.</param>
    public FlowTotals FollowTrials(Trials cut, OddballTrial[] trials, int windowPairs)
    {
        var all = new CurveAverage("all", "stimulus", data.Rate);
        Dictionary<string, CurveAverage> conditions = [];
        List<double> psnr = [];
        var followed = FollowEach(trials.Length, trial => data.ReadTrial(cut, trial, trials[trial].Span));
        foreach (var (trial, (trails, ownPsnr)) in trials.Zip(followed))
        {
            psnr.AddRange(ownPsnr);
            double[][] curves = CurveAverage.CurvesOf(trails, pairs: ownPsnr.Count);
            double start = trial.Span.StartTime;
            all.Add(curves.Take(windowPairs), start);

            string name = NameOf(trial);
            conditions.TryAdd(name, new CurveAverage(name, trial.Latency is null ? "stimulus" : "response", data.Rate));
            if (trial.Latency is { } latency)
            {
                int untilResponse = (int)Math.Round((latency - start) * data.Rate) + 1;
                conditions[name].Add(curves.Take(untilResponse), firstTime: (1 - untilResponse) / data.Rate);
            }
            else
            {
                conditions[name].Add(curves.Take(windowPairs), start);
            }
        }

        IReadOnlyList<ConditionCurves> means = [.. conditions.Values.Select(condition => condition.ToCurves())];
        Trail[][] byTrial = [.. followed.Select(trial => trial.Trails)];
        return new FlowTotals(psnr.Average(), all.ToCurves().Curves, CountMoves(byTrial), means, byTrial);
    }

    /// <summary>Each trial's trails within its window. One that ran on to its response is followed again.</summary>
    public Trail[][] WithinWindows(OddballTrial[] trials, IReadOnlyList<Trail[]> trails)
    {
        var windows = data.Trials.Windows;
        int[] longer = [.. Enumerable.Range(0, trials.Length).Where(trial => trials[trial].Span != windows[trial])];
        Trail[][] within = [.. trails];
        var again = FollowEach(longer.Length, index =>
            data.ReadTrial(data.Trials, longer[index], windows[longer[index]])
        );
        foreach (var (trial, followed) in longer.Zip(again))
            within[trial] = followed.Trails;
        return within;
    }

    private static NdArray<int> CountMoves(IEnumerable<Trail[]> trails)
    {
        var moves = trails.SelectMany(own => own).SelectMany(trail => trail.Moves);
        return new NdArray<int>(Move.Count<int>(moves), Lobes, Lobes);
    }

    private string NameOf(OddballTrial trial)
    {
        if (options.Response is null)
            return trial.Stimulus;
        return trial.Latency is null ? $"{trial.Stimulus}, not responded" : $"{trial.Stimulus}, responded";
    }

    /// <summary>A frame is little work to share among a CPU's threads, so each takes whole trials.</summary>
    public (Trail[] Trails, List<double> Psnr)[] FollowEach(int trials, Func<int, (Matrix, double[])> read)
    {
        var followed = new (Trail[], List<double>)[trials];
        int taken = 0;
        int branches = (int)Math.Min(Math.Min(device.Branches, trials), MostBranchBytes / follower.Bytes);
        if (branches > 1)
            device.Threads.For(branches, _ => TakeTrialsOnBranch());
        else
            TakeTrials(follower);
        return followed;

        void TakeTrialsOnBranch()
        {
            using var branch = device.Branch();
            using var workspace = new Workspace(branch);
            TakeTrials(follower.CopyTo(workspace));
        }

        void TakeTrials(Follower own)
        {
            for (int index = Next(); index < trials; index = Next())
            {
                (Matrix Volts, double[] Ranges) trial;
                lock (turn)
                    trial = read(index);
                List<double> psnr = [];
                var trails = Follow(own, trial.Volts, trial.Ranges, isTrial: true, sample => psnr.Add(sample.Psnr));
                followed[index] = (trails, psnr);
            }
        }

        int Next() => Interlocked.Increment(ref taken) - 1;
    }

    private Trail[] Follow(Follower own, Matrix volts, double[] ranges, bool isTrial, Action<MotionSample> keep)
    {
        CountFrame();
        return own.Follow(volts, ranges, isTrial, KeepAndCount);

        void KeepAndCount(MotionSample sample)
        {
            keep(sample);
            CountFrame();
        }

        void CountFrame()
        {
            lock (turn)
                report(++Frames);
        }
    }

    /// <summary>[cell, right and forward]. Rows run from the nose backward, so forward is up.</summary>
    private float[] RightAndForward(MotionSample sample)
    {
        var vectors = new float[2 * isOnScalp.Length];
        for (int cell = 0; cell < isOnScalp.Length; cell++)
        {
            // Subtracting from zero, unlike negating, leaves no negative zero in the file.
            vectors[2 * cell] = isOnScalp[cell] ? sample.Right[cell] : float.NaN;
            vectors[2 * cell + 1] = isOnScalp[cell] ? 0 - sample.Down[cell] : float.NaN;
        }

        return vectors;
    }
}
