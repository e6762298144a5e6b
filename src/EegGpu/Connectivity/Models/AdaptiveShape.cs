using EegGpu.Connectivity.Preparation;
using EegGpu.Kernels.Autoregression;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// The sizes, scales and times of an adaptive model. Trials run side by side, and the pieces of continuous data end to
/// end as one long trial.
/// </summary>
internal sealed class AdaptiveShape(LinkSignals signals, Mvar model, ConnectivityOptions options)
{
    // The model is first measured when it has seen one memory of data, or at most this share of all.
    private const double MostSettlingShare = 0.25;

    public LinkSignals Signals => signals;

    public int Count => signals.Count;

    public int Order => model.Order;

    /// <summary>Of each signal: the past of all of them.</summary>
    public int Regressors => Count * Order;

    public int Trials => Math.Max(1, signals.Runs.Places.Count);

    /// <summary>Of a trial.</summary>
    public int Samples { get; } = signals.TimelineLengths.Sum();

    /// <summary>
    /// Each signal's innovation in the fixed model. Dividing by it keeps float32 in its middle range.
    /// </summary>
    public double[] Scales { get; } = model.Dynamics.InnovationSizes;

    /// <summary>The mean variance of the scaled signals.</summary>
    public double Variance { get; } =
        model.Products.Sums[0].Diagonal().PointwiseDivide(model.NoiseCovariance.Diagonal()).Average()
        / signals.Runs.SampleCount;

    /// <summary>Zero for the plain Kalman filter.</summary>
    public float SensorNoise => options.Adaptive == Adaptation.Dekf ? (float)options.SensorNoise : 0;

    /// <summary>The same with the plain Kalman filter.</summary>
    public AdaptiveShape Plain() => new(signals, model, options with { Adaptive = Adaptation.Kalman });

    /// <summary>The same for other signals of the same lengths.</summary>
    public AdaptiveShape Of(LinkSignals other) => new(other, model, options);

    /// <summary>How many samples it remembers.</summary>
    public double Memory => options.Memory!.Value * signals.Rate;

    /// <summary>The sample before which each measurement is taken.</summary>
    public int[] Snapshots => field ??= SpreadSnapshots();

    /// <summary>The dual filter's state and its covariance, for each trial.</summary>
    public long HiddenLength =>
        SensorNoise > 0 ? (long)Trials * new HiddenState(default, Model.Rows, SensorNoise).Length : 1;

    /// <summary>The sizes of the model, without its memory.</summary>
    public AdaptiveModel Model => new(Count, Regressors, Values: default, Scratch: default);

    public long DataLength => (long)Trials * Samples * Count;

    /// <summary>The data, the hidden state, and the model with its scratch space.</summary>
    public long Bytes => sizeof(float) * (DataLength + HiddenLength + Model.MatrixLength + Model.ScratchLength);

    /// <summary>The samples that have a whole past within their own piece, as ranges of a trial.</summary>
    public IEnumerable<(int From, int To)> Predictable()
    {
        int start = 0;
        foreach (int length in signals.TimelineLengths)
        {
            if (length > Order)
                yield return (start + Order, start + length);
            start += length;
        }
    }

    private int[] SpreadSnapshots()
    {
        int settled = Order + (int)Math.Min(Memory, MostSettlingShare * (Samples - Order));
        int measurable = Samples - settled;
        int points = Math.Min(options.TimePoints, measurable);
        return [.. Enumerable.Range(1, points).Select(point => settled + (int)((long)point * measurable / points))];
    }
}
