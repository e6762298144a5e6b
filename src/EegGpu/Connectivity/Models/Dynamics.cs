namespace EegGpu.Connectivity.Models;

/// <summary>An autoregression at one time: all that its measures are read off.</summary>
/// <param name="Coefficients">[lag - 1 and then source, target].</param>
/// <param name="Noise">The covariance of the innovations.</param>
internal sealed record Dynamics(Matrix Coefficients, Matrix Noise)
{
    public int Signals => Noise.RowCount;

    public int Order => Coefficients.RowCount / Signals;

    /// <summary>The standard deviation of each signal's innovations.</summary>
    public double[] InnovationSizes { get; } = [.. Noise.Diagonal().Select(Math.Sqrt)];

    /// <summary>[lag - 1, target]: the weights of one source's past.</summary>
    public Matrix From(int source) =>
        Matrix.Build.Dense(Order, Signals, (lag, target) => Coefficients.At(lag * Signals + source, target));

    /// <summary>The same with every pole's radius multiplied by this factor.</summary>
    public Dynamics Damped(double factor) =>
        new(Coefficients.MapIndexed((row, _, weight) => weight * Math.Pow(factor, 1 + row / Signals)), Noise);
}
