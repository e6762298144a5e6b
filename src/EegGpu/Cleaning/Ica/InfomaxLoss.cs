using EegGpu.Compute;
using EegGpu.Kernels.Components;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>The negative log-likelihood of extended Infomax, with all its sums over time made on the device.</summary>
internal sealed class InfomaxLoss
{
    private readonly Workspace workspace;
    private readonly int components;
    private readonly int stride;
    private readonly int samples;
    private readonly int runs;

    // [time, whitened signal] and [whitened signal, component], each row padded to the stride.
    private readonly Buffer<float> data;
    private readonly Buffer<float> weights;

    private readonly ScoreActivations scores;
    private readonly RunSums logCoshSums;
    private readonly CrossProduct cross;

    /// <param name="workspace">Holds the buffers.</param>
    /// <param name="whitened">Pieces as [component, time], with the identity as their covariance.</param>
    /// <param name="components">The rows of each.</param>
    /// <param name="samples">The columns of all.</param>
    public InfomaxLoss(Workspace workspace, IEnumerable<Matrix> whitened, int components, int samples)
    {
        this.workspace = workspace;
        this.components = components;
        this.samples = samples;
        stride = Layout.PadToLanes(components);
        runs = Layout.Pieces(samples, ScoreActivations.RunLength);

        data = RowPerSample();
        int uploaded = 0;
        foreach (var piece in whitened)
        {
            workspace.Device.Upload<float>(piece.ToPaddedColumns(stride), data.Skip(uploaded * stride));
            uploaded += piece.ColumnCount;
        }

        weights = workspace.Allocate<float>(components * stride);
        scores = new ScoreActivations(
            Activations: RowPerSample(),
            stride,
            Tanh: RowPerSample(),
            Slopes: RowPerSample(),
            Squares: RowPerSample(),
            LogCoshSums: workspace.Allocate<float>(runs * stride)
        );
        logCoshSums = new RunSums(workspace, stride, slots: 1);
        cross = new CrossProduct(workspace, samples, components, pairs: 3);

        Buffer<float> RowPerSample() => workspace.Allocate<float>((long)runs * ScoreActivations.RunLength * stride);
    }

    public int Samples => samples;

    /// <summary>Leaves the activations of this [component, whitened signal] on the device.</summary>
    public LossPoint Evaluate(Matrix unmixing)
    {
        var device = workspace.Device;
        device.Upload<float>(unmixing.ToPaddedColumns(stride), weights);
        var product = new MultiplyMatrices(data, stride, weights, scores.Activations, samples, components, stride);
        device.Launch(product.Items, product);
        device.Launch(runs * stride, scores);

        logCoshSums.Add(slot: 0, scores.LogCoshSums, runs);
        double[] logCosh = Array.ConvertAll(logCoshSums.Download()[0], sum => sum / samples);
        double logDeterminant = unmixing.LU().U.Diagonal().Sum(pivot => Math.Log(Math.Abs(pivot)));
        return new LossPoint(unmixing, unmixing.Energy() / 2 - logDeterminant, logCosh);
    }

    /// <param name="point">The last that was evaluated, since its activations are read from the device.</param>
    public ScoreMoments MomentsAt(LossPoint point)
    {
        var sums = cross.Of(
            (scores.Tanh, scores.Activations),
            (scores.Slopes, scores.Squares),
            (scores.Tanh, scores.Tanh)
        );
        return new ScoreMoments(
            Covariance: point.Unmixing.Scatter(),
            TanhByActivation: sums[0] / samples,
            SlopeBySquare: sums[1] / samples,
            TanhByTanh: sums[2] / samples
        );
    }
}

/// <summary>The loss at one unmixing matrix, in parts, so that it can be had for any signs.</summary>
/// <param name="Unmixing">W, as [component, whitened signal].</param>
/// <param name="GaussianLoss">Half the activations' variances, less ln |det W|.</param>
/// <param name="LogCosh">Each activation's mean of ln(2 cosh y).</param>
internal sealed record LossPoint(Matrix Unmixing, double GaussianLoss, double[] LogCosh)
{
    public double Loss(double[] signs) => GaussianLoss + Dense.Dot(signs, LogCosh);
}
