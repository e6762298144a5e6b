using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Autoregression;
using EegGpu.Kernels.Collectives;
using EegGpu.Numerics;

namespace EegGpu.Connectivity;

/// <summary>
/// Follows an autoregression's coefficients over time on the device, for each of many sets of signals.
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
    private readonly int sets;
    private readonly InterleaveModels interleave;
    private readonly (int From, int To)[] runs;
    private readonly TrackCoefficients track;
    private readonly float startVariance;

    public CoefficientTracker(Workspace workspace, AdaptiveShape shape, int sets)
    {
        this.workspace = workspace;
        this.shape = shape;
        this.sets = sets;
        runs = [.. shape.Predictable()];

        int lanes = Layout.PadToLanes(sets);
        Model = shape.Model with
        {
            Matrices = workspace.Allocate<float>((long)lanes * shape.Model.MatrixLength),
            Scratch = workspace.Allocate<float>((long)sets * shape.Model.ScratchLength),
        };
        interleave = new InterleaveModels(Model, lanes, Table(shape.Count * shape.Regressors, lanes));
        var data = workspace.Allocate<float>(sets * shape.DataLength + 2 * Model.Stride).Skip(Model.Stride);
        var hidden = new HiddenState(
            workspace.Allocate<float>(sets * shape.HiddenLength),
            Model.Rows,
            shape.SensorNoise
        );

        // Along a direction of variance v, a drift of 1 / (v n^2) forgets in about n observations. The directions range
        // from the innovations' 1 to the signals' own variance, and the drift is set for their geometric mean.
        double variance = shape.Variance();
        float drift = (float)(1 / (Math.Sqrt(variance) * shape.Trials * Math.Pow(shape.Memory, 2)));
        startVariance = (float)Math.Min(1, Vagueness / variance);
        track = new TrackCoefficients(data, shape.Trials, shape.Samples, From: 0, To: 0, drift, Model, hidden);
    }

    public AdaptiveModel Model { get; }

    /// <summary>[target, regressor], with a set in each lane.</summary>
    public LaneTable Coefficients => interleave.Coefficients;

    private Device Device => workspace.Device;

    /// <summary>An array of this length for each of so many problems.</summary>
    public LaneTable Table(int length, int problems) => new(workspace.Allocate<float>((long)length * problems), length);

    /// <summary>Gives each set its signals, as pieces [signal, time].</summary>
    public void Load(Func<int, IReadOnlyList<Matrix>> piecesOf)
    {
        var uploading = new Lock();
        Device.Threads.For(sets, () => new float[shape.DataLength], LoadSet);

        void LoadSet(int set, float[] values)
        {
            foreach (var (trial, samples) in AsTrials(piecesOf(set)).Index())
                Reverse(samples.AsColumnMajorArray(), values.AsSpan(trial * shape.Samples * shape.Count));
            lock (uploading)
                Device.Upload<float>(values, track.SampleOf(set, trial: 0, time: shape.Samples - 1));
        }
    }

    /// <summary>Brings <see cref="Coefficients"/> up to date.</summary>
    public void Publish() => Device.Launch(interleave.Models * Coefficients.Length, interleave);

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
        int atOnce = (int)Math.Max(1, Device.LongestChain / kernel.RoundsPerUpdate);
        int end = toSample * shape.Trials;
        for (int first = fromSample * shape.Trials; first < end; first += atOnce)
            Device.Launch(sets, kernel with { From = first, To = Math.Min(first + atOnce, end) });
    }

    private IReadOnlyList<Matrix> AsTrials(IReadOnlyList<Matrix> pieces) =>
        pieces.Count == shape.Trials ? pieces : [Dense.JoinColumns(shape.Count, pieces)];

    /// <summary>After a gap, the dual filter's estimate of the past is the new piece's own first samples.</summary>
    private void RestartHiddenState(int sample)
    {
        for (int set = 0; set < sets; set++)
        {
            var past = track.SampleOf(set, trial: 0, time: sample - 1);
            Device.Launch(shape.Regressors, new CopyFloats(past, track.Hidden.Of(set)));
        }
    }

    /// <summary>One trial, scaled, as [time from last to first, signal].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reverse(double[] samples, Span<float> reversed)
    {
        double[] inverses = Array.ConvertAll(shape.Scales, scale => 1 / scale);
        int count = inverses.Length;
        for (int first = 0; first < samples.Length; first += count)
        {
            for (int signal = 0; signal < count; signal++)
                reversed[samples.Length - count - first + signal] = (float)(samples[first + signal] * inverses[signal]);
        }
    }
}
