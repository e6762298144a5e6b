using EegGpu.Kernels.Autoregression;

namespace EegGpu.Connectivity;

/// <summary>
/// The sizes and scales of an adaptive model. Trials run side by side, and the pieces of continuous data end to end
/// as one long trial.
/// </summary>
internal sealed class AdaptiveShape(LinkSignals signals, Mvar model, ConnectivityOptions options)
{
    public LinkSignals Signals => signals;

    public int Count => signals.Count;

    public int Order => model.Order;

    /// <summary>Of each signal: the past of all of them.</summary>
    public int Regressors => Count * Order;

    public int Trials => signals.AreTrials ? signals.Pieces.Count : 1;

    /// <summary>Of a trial.</summary>
    public int Samples => signals.Times.Length;

    /// <summary>
    /// Each signal's innovation in the fixed model. Dividing by it keeps float32 in its middle range.
    /// </summary>
    public double[] Scales { get; } = [.. model.NoiseCovariance.Diagonal().Select(Math.Sqrt)];

    /// <summary>Zero for the plain Kalman filter.</summary>
    public float SensorNoise => options.Adaptive == Adaptation.Dekf ? (float)options.SensorNoise : 0;

    /// <summary>How many samples it remembers.</summary>
    public double Memory => options.Memory!.Value * signals.Rate;

    /// <summary>The dual filter's state and its covariance, for each trial.</summary>
    public long HiddenLength =>
        SensorNoise > 0 ? (long)Trials * new HiddenState(default, Model.Rows, SensorNoise).Length : 1;

    /// <summary>The sizes of the model, without its memory.</summary>
    public AdaptiveModel Model => new(Count, Regressors, Matrices: default, Scratch: default);

    public long DataLength => (long)Trials * Samples * Count;

    /// <summary>The data, the hidden state, and a bound on the model with its scratch space.</summary>
    public long FloatsPerLane => DataLength + HiddenLength + 2L * Model.MatrixLength + Model.ScratchLength;

    /// <summary>The samples that have a whole past within their own piece, as ranges of a trial.</summary>
    public IEnumerable<(int From, int To)> Predictable()
    {
        int start = 0;
        foreach (var piece in signals.AreTrials ? signals.Pieces.Take(1) : signals.Pieces)
        {
            if (piece.ColumnCount > Order)
                yield return (start + Order, start + piece.ColumnCount);
            start += piece.ColumnCount;
        }
    }

    /// <summary>The mean variance of the scaled signals.</summary>
    public double Variance()
    {
        double Energy(Matrix piece) =>
            piece.EnumerateRows().Select((row, i) => row.DotProduct(row) / (Scales[i] * Scales[i])).Sum();
        return signals.Pieces.Sum(Energy) / ((double)Trials * Samples * Count);
    }
}
