using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Maps;
using EegGpu.Recordings;

namespace EegGpu.Flow;

/// <summary>The flow of a continuous recording, or of the average of its trials together with each single trial's lobe curves.</summary>
internal sealed record FlowResult(ScalpData Data, CellGrid Cells, Lobes Borders)
{
    /// <summary>For each pair, [row, column, right and forward].</summary>
    public List<float[]> Vectors { get; } = [];

    public List<double> Times { get; } = [];

    public List<double> Psnr { get; } = [];

    public List<Track> Tracks { get; } = [];

    /// <summary>[pair][lobe]; with trials, the mean of their own curves.</summary>
    public List<double[]> Curves { get; } = [];

    public List<LobeCurves> Conditions { get; } = [];

    /// <summary>[from, to], over every trial.</summary>
    public int[,] Moves { get; } = new int[Lobes.Names.Length, Lobes.Names.Length];

    public double MeanPsnr { get; set; }

    public double FramesPerSecond { get; set; }

    public double MotionSeconds { get; set; }
}

internal sealed class FlowAnalysis
{
    private const double LargestResult = 8e9;

    private readonly FlowResult result;
    private readonly MapRenderer renderer;
    private readonly MotionPipeline pipeline;
    private readonly Tracker tracker;
    private readonly Action<long> report;

    private FlowAnalysis(
        Workspace workspace,
        FlowResult result,
        MapOptions map,
        FlowOptions options,
        Action<long> report
    )
    {
        (this.result, this.report, tracker) = (result, report, new Tracker(result.Cells, result.Borders, options));
        (renderer, pipeline) = (
            new MapRenderer(workspace, result.Data.Plane, result.Cells.Frame, map.Map),
            new MotionPipeline(workspace, result.Cells, options)
        );
    }

    public static FlowResult Run(
        Recording recording,
        MapOptions map,
        FlowOptions options,
        Device device,
        IProgress<WorkProgress>? progress = null,
        CancellationToken cancellation = default
    )
    {
        var data = new ScalpData(recording, map);
        options.Validate(map.Size);
        var result = new FlowResult(data, new CellGrid(new FrameLayout(map.Size), options.Block), Lobes.On(data.Plane));
        if (data.Pieces.All(piece => piece.ColumnCount < 2))
            throw new InputException(
                "Motion needs two frames, and there is only one. Widen the window with `From` and `To`."
            );
        if (8.0 * result.Cells.Count * data.Times.Length is > LargestResult and var bytes)
            throw new InputException(
                $"The vectors would take {Wording.Bytes(bytes)}, above the limit of 8 GB. Use `Every`, a larger `Block`, a smaller `Size`, or `From` and `To`."
            );
        var trials = OddballTrials.Of(data.Excerpt, map.Selection.Event, options, data.Warnings);
        long total = data.Times.Length + trials.Sum(trial => trial.Span.Count / map.Every);
        using var workspace = new Workspace(device);
        var analysis = new FlowAnalysis(workspace, result, map, options, frames =>
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(new WorkProgress("Following", Math.Min(frames, total), total));
        });
        long start = Stopwatch.GetTimestamp();
        analysis.FollowWhole();
        if (trials.Length > 0)
            analysis.FollowTrials(trials, options.Response is not null);
        (result.FramesPerSecond, result.MotionSeconds) = (
            analysis.pipeline.Frames / Stopwatch.GetElapsedTime(start).TotalSeconds,
            analysis.pipeline.SecondsPerPair
        );
        return result;
    }

    private Track[] Follow(Matrix volts, double[] ranges, Action<MotionSample> keep)
    {
        foreach (var (pair, sample) in pipeline.Pairs(renderer.Frames(volts, ranges)).Index())
        {
            tracker.Add(pair, sample);
            keep(sample);
            report(pipeline.Frames);
        }

        return tracker.Finish(volts.ColumnCount - 1);
    }

    private void FollowWhole()
    {
        var (data, cells, frame) = (result.Data, result.Cells, 0);
        bool[] scalp =
        [
            .. Enumerable
                .Range(0, cells.Count)
                .Select(cell => cells.IsOnScalp(cell / cells.Across, cell % cells.Across)),
        ];
        foreach (var (piece, ranges) in data.Pieces.Zip(data.Ranges(data.Pieces)))
        {
            int before = result.Times.Count;
            var tracks = Follow(piece, ranges, sample =>
            {
                var vectors = new float[2 * scalp.Length];
                for (int cell = 0; cell < scalp.Length; cell++)
                    (vectors[2 * cell], vectors[2 * cell + 1]) = scalp[cell]
                        ? (sample.Right[cell], 0 - sample.Down[cell])
                        : (float.NaN, float.NaN);
                result.Vectors.Add(vectors);
                result.Psnr.Add(sample.Psnr);
            });
            result.Times.AddRange(data.Times.AsSpan(frame, piece.ColumnCount - 1));
            result.Curves.AddRange(LobeCurves.Of(tracks, piece.ColumnCount - 1));
            result.Tracks.AddRange(
                tracks.Select(track => new Track([
                    .. track.Points.Select(point => point with { Pair = point.Pair + before }),
                ]))
            );
            CountMoves(tracks);
            frame += piece.ColumnCount;
        }

        result.MeanPsnr = result.Psnr.Average();
    }

    private void FollowTrials(OddballTrial[] trials, bool hasResponses)
    {
        var (data, psnr, pairs) = (result.Data, 0.0, 0L);
        var all = new LobeCurves("all", "stimulus", data.Rate);
        Array.Clear(result.Moves);
        foreach (var (index, trial) in trials.Index())
        {
            var volts = data.Read(index, trial.Span);
            var tracks = Follow(volts, data.Ranges([volts])[0], sample =>
                (psnr, pairs) = (psnr + sample.Psnr, pairs + 1)
            );
            var (curves, start) = (LobeCurves.Of(tracks, volts.ColumnCount - 1), trial.Span.StartTime);
            CountMoves(tracks);
            all.Add(curves.Take(result.Times.Count), start);
            string name = !hasResponses
                ? trial.Stimulus
                : $"{trial.Stimulus}, {(trial.Latency is null ? "not " : "")}responded";
            if (!result.Conditions.Exists(condition => condition.Name == name))
                result.Conditions.Add(new LobeCurves(name, trial.Latency is null ? "stimulus" : "response", data.Rate));
            int length = trial.Latency is { } latency
                ? (int)Math.Round((latency - start) * data.Rate) + 1
                : result.Times.Count;
            result
                .Conditions.Find(condition => condition.Name == name)!
                .Add(curves.Take(length), trial.Latency is null ? start : (1 - length) / data.Rate);
        }

        result.Curves.Clear();
        result.Curves.AddRange(all.Mean);
        result.MeanPsnr = psnr / pairs;
    }

    private void CountMoves(IEnumerable<Track> tracks)
    {
        foreach (int[] path in tracks.Select(track => track.Lobes))
        foreach (var (from, to) in path.Zip(path.Skip(1)))
            result.Moves[from, to]++;
    }
}
