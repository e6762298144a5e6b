using System.Numerics;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// The Granger causality from one source to every target, given all other signals, from the one full model in state
/// space (Barnett and Seth 2015). Without the source the others follow no finite autoregression, so a second fit would
/// be biased. Only the source's own past is then unknown, so the state is that past alone (Gutknecht and Barnett 2023).
/// </summary>
internal sealed class GrangerSource
{
    // Each step doubles the samples that the filter has seen.
    private const int MostDoublings = 40;
    private const double Settled = 1e-24;

    private readonly Dynamics model;
    private readonly int source;

    // [lag - 1, target].
    private readonly Matrix weights;

    // How an error in the estimate of the source's past moves on by a sample.
    private readonly Matrix errorStep;

    // [lag - 1, target]: that error's covariance with each target's surprise, one sample on.
    private readonly Matrix echoes;

    // The variance of each target's innovations without the source.
    private readonly double[] reducedVariances;

    /// <param name="model">The full model.</param>
    /// <param name="precision">The inverse of its innovations' covariance.</param>
    /// <param name="source">The signal that is left out.</param>
    public GrangerSource(Dynamics model, Matrix precision, int source)
    {
        this.model = model;
        this.source = source;
        weights = model.From(source);

        // What the others' innovations say of the source's is moved into its own dynamics.
        int order = model.Order;
        var weighted = weights.Times(precision);
        double ownPrecision = precision[source, source];
        var ownWeights = weighted.ColumnRange(source, 1) / ownPrecision;
        var step = Matrix.Build.Dense(order, order, (row, lag) => row == 0 ? ownWeights[lag, 0]
            : row == lag + 1 ? 1
            : 0);
        var information = weighted.Times(weights.Transposed()) - ownWeights.Scatter() * ownPrecision;

        var errors = SteadyErrors(step, information, innovationVariance: 1 / ownPrecision);
        errorStep = step.Times((Dense.Identity(order) + errors.Times(information)).Inverted());
        var shared = errors.Times(weights);
        echoes = errorStep.Times(shared);
        double Reduced(int target) =>
            model.Noise[target, target] + Dense.Dot(weights.ColumnSpan(target), shared.ColumnSpan(target));
        reducedVariances = [.. Enumerable.Range(0, model.Signals).Select(Reduced)];
    }

    /// <summary>
    /// The log of the target's innovation variance without the source, over that with it (Geweke 1984).
    /// </summary>
    public double Total(int target) =>
        target == source ? 0 : Math.Log(reducedVariances[target] / model.Noise[target, target]);

    /// <summary>For each target, its part of that total at one frequency.</summary>
    /// <param name="turns">The frequency over the sampling rate.</param>
    public double[] At(double turns)
    {
        var (real, imaginary) = Resolvent(turns);
        var realEchoes = real.TransposeTimes(echoes);
        var imaginaryEchoes = imaginary.TransposeTimes(echoes);
        var values = new double[model.Signals];
        for (int target = 0; target < values.Length; target++)
        {
            // The part of the reduced innovations that the target's own innovations drive.
            double variance = model.Noise.At(target, target);
            double ownReal = variance - Dense.Dot(weights.ColumnSpan(target), realEchoes.ColumnSpan(target));
            double ownImaginary = Dense.Dot(weights.ColumnSpan(target), imaginaryEchoes.ColumnSpan(target));
            double intrinsic = (ownReal * ownReal + ownImaginary * ownImaginary) / variance;
            values[target] = target == source ? 0 : Math.Max(0, Math.Log(reducedVariances[target] / intrinsic));
        }

        return values;
    }

    /// <summary>
    /// The covariance of a steady Kalman filter's errors: the Riccati equation, solved by doubling (Anderson 1978).
    /// </summary>
    private static Matrix SteadyErrors(Matrix step, Matrix information, double innovationVariance)
    {
        var identity = Dense.Identity(step.RowCount);
        var errors = Dense.Zeros(step.RowCount, step.RowCount);
        errors[0, 0] = innovationVariance;
        var transition = step.Transposed();
        for (int doubling = 0; doubling < MostDoublings; doubling++)
        {
            var damping = (identity + information.Times(errors)).Inverted();
            var damped = damping.Times(transition);
            var growth = transition.TransposeTimes(errors.Times(damped));
            information += transition.Times(damping.Times(information)).Times(transition.Transposed());
            transition = transition.Times(damped);
            errors += growth;
            if (growth.Energy() <= Settled * errors.Energy())
                break;
        }

        return errors;
    }

    /// <summary>The transpose of the inverse of e^(i w) less the errors' step.</summary>
    private (Matrix Real, Matrix Imaginary) Resolvent(double turns)
    {
        int order = model.Order;
        var shifted = new Complex[order, order];
        for (int row = 0; row < order; row++)
        {
            for (int column = 0; column < order; column++)
                shifted[row, column] = -errorStep.At(row, column);
            shifted[row, row] += new Complex(double.CosPi(2 * turns), double.SinPi(2 * turns));
        }

        var inverse = ComplexInverse.Of(shifted);
        return (
            Matrix.Build.Dense(order, order, (row, column) => inverse[column, row].Real),
            Matrix.Build.Dense(order, order, (row, column) => inverse[column, row].Imaginary)
        );
    }
}
