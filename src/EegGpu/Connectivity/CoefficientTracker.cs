using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Autoregression;
using EegGpu.Kernels.Collectives;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// Follows an autoregression's coefficients over time on the device, with a set of signals in each lane.
/// </summary>
internal sealed class CoefficientTracker
{
    // The filter first runs over this many samples and then starts again, so that its start from zero is not mistaken
    // for a change.
    private const int WarmUpSamples = 500;

    // The first variance of a coefficient, times that of the signals: as vague as float32 bears.
    private const double Vagueness = 100;

    private readonly Workspace workspace;
    private readonly AdaptiveShape shape;
    private readonly int lanes;
    private readonly (int From, int To)[] runs;
    private readonly TrackCoefficients track;
    private readonly float startVariance;

    public CoefficientTracker(Workspace workspace, AdaptiveShape shape, int lanes)
    {
        this.workspace = workspace;
        this.shape = shape;
        this.lanes = lanes;
        runs = [.. shape.Predictable()];

        int size = shape.Regressors;
        var data = Table(shape.Trials * shape.Samples * shape.Count, lanes);
        var coefficients = Table(shape.Count * size, lanes);
        var covariance = Table(size * (size + 1) / 2, lanes);
        var scratch = Table((shape.Count + 2) * size, lanes);
        var hidden = new HiddenState(Table((int)shape.HiddenLength, lanes), shape.SensorNoise);
        Model = new AdaptiveModel(shape.Count, size, coefficients, covariance, scratch);

        // Along a direction of variance v, a drift of 1 / (v n^2) forgets in about n observations. The directions range
        // from the innovations' 1 to the signals' own variance, and the drift is set for their geometric mean.
        double variance = shape.Variance();
        float drift = (float)(1 / (Math.Sqrt(variance) * shape.Trials * Math.Pow(shape.Memory, 2)));
        startVariance = (float)Math.Min(1, Vagueness / variance);
        track = new TrackCoefficients(data, shape.Trials, shape.Samples, From: 0, To: 0, drift, Model, hidden);
    }

    public AdaptiveModel Model { get; }

    private Device Device => workspace.Device;

    /// <summary>An array of this length for each of so many problems.</summary>
    public LaneTable Table(int length, int problems) => new(workspace.Allocate<float>((long)length * problems), length);

    /// <summary>Gives each of the first lanes its signals, as pieces [signal, time].</summary>
    public void Load(int used, Func<int, IReadOnlyList<Matrix>> piecesOf)
    {
        var group = new float[track.Data.Length * LaneTable.Step];
        for (int start = 0; start < used; start += LaneTable.Step)
        {
            var drawn = new IReadOnlyList<Matrix>[Math.Min(LaneTable.Step, used - start)];
            Device.Threads.For(drawn.Length, lane => drawn[lane] = AsTrials(piecesOf(start + lane)));
            Device.Threads.For(shape.Trials * shape.Count, job =>
                Interleave(drawn, job / shape.Count, job % shape.Count, group)
            );
            Device.Upload<float>(group, track.Data.Of(start));
        }
    }

    public void WarmUp()
    {
        int first = runs[0].From;
        Learn(track with { Drift = startVariance }, first, first + 1);
        Advance(first + 1, first + WarmUpSamples);
    }

    /// <summary>
    /// Learns from these samples. The coefficients carry over a gap, and no sample is predicted across one.
    /// </summary>
    public void Advance(int from, int to)
    {
        foreach (var run in runs.Where(run => run.From < to && run.To > from))
        {
            if (run.From >= from && run != runs[0] && shape.SensorNoise > 0)
                RestartHiddenState(run.From);
            Learn(track, Math.Max(from, run.From), Math.Min(to, run.To));
        }
    }

    private void Learn(TrackCoefficients kernel, int fromSample, int toSample)
    {
        int atOnce = (int)Math.Max(1, Device.LongestChain / kernel.LoadsPerUpdate);
        int end = toSample * shape.Trials;
        for (int first = fromSample * shape.Trials; first < end; first += atOnce)
            Device.Launch(lanes, kernel with { From = first, To = Math.Min(first + atOnce, end) });
    }

    private IReadOnlyList<Matrix> AsTrials(IReadOnlyList<Matrix> pieces) =>
        pieces.Count == shape.Trials ? pieces : [Dense.JoinColumns(shape.Count, pieces)];

    /// <summary>After a gap, the dual filter's estimate of the past is the new piece's own first samples.</summary>
    private void RestartHiddenState(int sample)
    {
        int pastOffset = (shape.Samples - sample) * shape.Count * LaneTable.Step;
        for (int lane = 0; lane < lanes; lane += LaneTable.Step)
        {
            var past = track.Data.Of(lane).Skip(pastOffset);
            Device.Launch(shape.Regressors * LaneTable.Step, new CopyFloats(past, track.Hidden.States.Of(lane)));
        }
    }

    /// <summary>One signal of one trial, scaled, into [trial, time from last to first, signal, lane].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(IReadOnlyList<Matrix>[] drawn, int trial, int signal, float[] group)
    {
        double[][] values = [.. drawn.Select(trials => trials[trial].AsColumnMajorArray())];
        double inverse = 1 / shape.Scales[signal];
        int count = shape.Count;
        int samples = shape.Samples;
        for (int time = 0; time < samples; time++)
        {
            int row = (trial + 1) * samples - 1 - time;
            int at = (row * count + signal) * LaneTable.Step;
            for (int lane = 0; lane < values.Length; lane++)
                group[at + lane] = (float)(values[lane][time * count + signal] * inverse);
        }
    }
}
