using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Autoregression;
using EegGpu.Kernels.Collectives;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// Follows an autoregression's coefficients over time on the device. It starts from zero and runs once, so the
/// coefficients at a time hold nothing of what comes after it.
/// </summary>
internal sealed class CoefficientTracker
{
    // The first variance of a coefficient, times that of the signals: as vague as float32 bears.
    private const double Vagueness = 100;

    // The log of updates holds no more numbers than this, so that it stays in a core's cache.
    private const int MostLogged = 1 << 16;

    private readonly Workspace workspace;
    private readonly AdaptiveShape shape;
    private readonly Action<UpdateLog, int, int>? afterUpdates;
    private readonly (int From, int To)[] runs;
    private readonly TrackCoefficients track;
    private readonly float startVariance;
    private readonly int updatesAtOnce;

    /// <param name="workspace">Holds the model.</param>
    /// <param name="shape">What is tracked.</param>
    /// <param name="afterUpdates">
    /// Given each log of updates, with the number of the first and how many it holds.
    /// </param>
    public CoefficientTracker(
        Workspace workspace,
        AdaptiveShape shape,
        Action<UpdateLog, int, int>? afterUpdates = null
    )
    {
        this.workspace = workspace;
        this.shape = shape;
        this.afterUpdates = afterUpdates;
        runs = [.. shape.Predictable()];

        var model = shape.Model with
        {
            Values = workspace.Allocate<float>(shape.Model.MatrixLength),
            Scratch = workspace.Allocate<float>(shape.Model.ScratchLength),
        };
        var data = workspace.Allocate<float>(shape.DataLength + 2 * model.Stride).Skip(model.Stride);
        var hidden = new HiddenState(workspace.Allocate<float>(shape.HiddenLength), model.Rows, shape.SensorNoise);
        var log = new UpdateLog(workspace.Allocate<float>(MostLogged), model.Rows);

        // Along a direction of variance v, a drift of 1 / (v n^2) forgets in about n observations. The directions range
        // from the innovations' 1 to the signals' own variance, and the drift is set for their geometric mean.
        float drift = (float)(1 / (Math.Sqrt(shape.Variance) * shape.Trials * Math.Pow(shape.Memory, 2)));
        startVariance = (float)Math.Min(1, Vagueness / shape.Variance);
        track = new TrackCoefficients(data, shape.Trials, shape.Samples, From: 0, To: 0, drift, model, hidden, log);
        updatesAtOnce = (int)Math.Clamp(Device.LongestChain / track.RoundsPerUpdate, 1, MostLogged / (2 * log.Stride));
        Load();
    }

    private Device Device => workspace.Device;

    /// <summary>Yields the number of each of the shape's snapshots, once the filter has come that far.</summary>
    public IEnumerable<int> Run()
    {
        int from = 0;
        foreach (var (snapshot, to) in shape.Snapshots.Index())
        {
            Advance(from, to);
            from = to;
            yield return snapshot;
        }
    }

    /// <summary>The present coefficients, as [lag - 1 and then source, target], for the signals' own scales.</summary>
    public Matrix Coefficients()
    {
        var model = track.Model;
        float[] values = workspace.Download(model.Values, model.MatrixLength);
        double Unscaled(int regressor, int target)
        {
            double rescaling = shape.Scales[target] / shape.Scales[regressor % shape.Count];
            return values[regressor * model.Stride + model.Rows + target] * rescaling;
        }

        return Matrix.Build.Dense(shape.Regressors, shape.Count, Unscaled);
    }

    private void Load()
    {
        var values = new float[shape.DataLength];
        foreach (var (trial, samples) in shape.Signals.Runs.Courses().Index())
            Reverse(samples.AsColumnMajorArray(), values.AsSpan(trial * shape.Samples * shape.Count));
        Device.Upload<float>(values, track.Data);
    }

    /// <summary>
    /// Learns from these samples. The coefficients carry over a gap, and no sample is predicted across one.
    /// </summary>
    private void Advance(int from, int to)
    {
        foreach (var run in runs.Where(run => run.From < to && run.To > from))
        {
            int first = Math.Max(from, run.From);
            if (first == run.From && shape.SensorNoise > 0)
                StartHiddenStates(first);
            if (first == runs[0].From)
            {
                Learn(track with { Drift = startVariance }, first, first + 1);
                first++;
            }

            Learn(track, first, Math.Min(to, run.To));
        }
    }

    private void Learn(TrackCoefficients kernel, int fromSample, int toSample)
    {
        int end = toSample * shape.Trials;
        for (int first = fromSample * shape.Trials; first < end; first += updatesAtOnce)
        {
            int updates = Math.Min(updatesAtOnce, end - first);
            Device.Launch(1, kernel with { From = first, To = first + updates });
            afterUpdates?.Invoke(kernel.Log, first, updates);
        }
    }

    /// <summary>The dual filter's first estimate of a piece's past is that piece's own first samples.</summary>
    private void StartHiddenStates(int sample)
    {
        for (int trial = 0; trial < shape.Trials; trial++)
            Device.Launch(shape.Regressors, new CopyFloats(track.SampleOf(trial, sample - 1), track.Hidden.Of(trial)));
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
