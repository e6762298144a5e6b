using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Flow;

/// <summary>What is counted over all the frames, or over all the single trials.</summary>
internal sealed record FlowTotals(
    double MeanPsnr,
    NdArray<double> Curves,
    NdArray<int> Moves,
    IReadOnlyList<ConditionCurves> Conditions
);

/// <summary>The flow of the average trial or of continuous data, by pair of frames.</summary>
internal sealed record WholeFlow(
    List<float[]> Vectors,
    List<double> Times,
    List<double> Psnr,
    List<Track> Tracks,
    FlowTotals Totals
);

/// <summary>Takes runs of frames through drawing, motion and tracking.</summary>
internal sealed class FlowAnalysis
{
    private const int Lobes = LobeBorders.LobeCount;

    private readonly ScalpData data;
    private readonly FlowOptions options;
    private readonly MapRenderer renderer;
    private readonly Tracker tracker;
    private readonly bool[] isOnScalp;
    private readonly Action<long> report;

    public FlowAnalysis(Workspace workspace, ScalpData data, CellGrid cells, FlowOptions options, Action<long> report)
    {
        this.data = data;
        this.options = options;
        this.report = report;
        Borders = LobeBorders.On(data.Plane);
        tracker = new Tracker(cells, Borders, options);
        renderer = new MapRenderer(workspace, data.Plane, cells.Frame, options.Map);
        Pipeline = new MotionPipeline(workspace, cells, options);
        isOnScalp = [.. Enumerable.Range(0, cells.Count).Select(cells.IsCellOnScalp)];
    }

    public LobeBorders Borders { get; }

    public MotionPipeline Pipeline { get; }

    public WholeFlow FollowWhole()
    {
        List<float[]> vectors = [];
        List<double> times = [];
        List<double> psnr = [];
        List<double[]> curves = [];
        List<Track> tracks = [];
        int firstFrame = 0;
        foreach (var (piece, ranges) in data.Pieces.Zip(data.PieceRanges))
        {
            int pairs = piece.ColumnCount - 1;
            var trails = Follow(piece, ranges, Keep);
            tracks.AddRange(trails.Select(trail => trail.ToTrack(pairsBefore: times.Count)));
            times.AddRange(data.Times.AsSpan(firstFrame, pairs));
            curves.AddRange(CurveAverage.CurvesOf(trails, pairs));
            firstFrame += piece.ColumnCount;
        }

        var totals = new FlowTotals(psnr.Average(), curves.StackRows(Lobes), CountMoves(tracks), Conditions: []);
        return new WholeFlow(vectors, times, psnr, tracks, totals);

        void Keep(MotionSample sample)
        {
            vectors.Add(RightAndForward(sample));
            psnr.Add(sample.Psnr);
        }
    }

    /// <param name="trials">In the order of the data's windows.</param>
    /// <param name="windowPairs">The pairs of the window, which a trial may run past to reach its response.</param>
    public FlowTotals FollowTrials(OddballTrial[] trials, int windowPairs)
    {
        var all = new CurveAverage("all", "stimulus", data.Rate);
        Dictionary<string, CurveAverage> conditions = [];
        List<Track> tracks = [];
        List<double> psnr = [];
        foreach (var (index, trial) in trials.Index())
        {
            var (volts, ranges) = data.ReadTrial(index, trial.Span);
            var trails = Follow(volts, ranges, sample => psnr.Add(sample.Psnr));
            tracks.AddRange(trails.Select(trail => trail.ToTrack(pairsBefore: 0)));
            double[][] curves = CurveAverage.CurvesOf(trails, volts.ColumnCount - 1);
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
        return new FlowTotals(psnr.Average(), all.ToCurves().Curves, CountMoves(tracks), means);
    }

    private static NdArray<int> CountMoves(IEnumerable<Track> tracks)
    {
        var moves = new int[Lobes * Lobes];
        foreach (var path in tracks.Select(track => track.Lobes))
        {
            foreach (var (from, to) in path.Zip(path.Skip(1)))
                moves[(int)from * Lobes + (int)to]++;
        }

        return new NdArray<int>(moves, Lobes, Lobes);
    }

    private string NameOf(OddballTrial trial)
    {
        if (options.Response is null)
            return trial.Stimulus;
        return trial.Latency is null ? $"{trial.Stimulus}, not responded" : $"{trial.Stimulus}, responded";
    }

    private Trail[] Follow(Matrix volts, double[] ranges, Action<MotionSample> keep)
    {
        foreach (var (pair, sample) in Pipeline.Pairs(renderer.Frames(volts, ranges)).Index())
        {
            tracker.Add(pair, sample);
            keep(sample);
            report(Pipeline.Frames);
        }

        return tracker.Finish(volts.ColumnCount - 1);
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
