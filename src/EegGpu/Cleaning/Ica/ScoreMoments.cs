namespace EegGpu.Cleaning.Ica;

/// <summary>Means over time of the activations y, each as [i, j], from which the loss's derivatives follow.</summary>
/// <param name="Covariance">Of y(i) y(j).</param>
/// <param name="TanhByActivation">Of tanh y(i) times y(j).</param>
/// <param name="SlopeBySquare">Of the slope of tanh at y(i), times y(j) squared.</param>
/// <param name="TanhByTanh">Of tanh y(i) times tanh y(j).</param>
internal sealed record ScoreMoments(Matrix Covariance, Matrix TanhByActivation, Matrix SlopeBySquare, Matrix TanhByTanh)
{
    private int Size => Covariance.RowCount;

    /// <summary>The switching rule of Lee, Girolami and Sejnowski (1999): E[sech^2 y] E[y^2] >= E[y tanh y].</summary>
    public bool IsPeaked(int source) =>
        (1 - TanhByTanh[source, source]) * Covariance[source, source] >= TanhByActivation[source, source];

    /// <summary>The relative gradient: the mean of the score of y(i) times y(j), less the identity.</summary>
    public Matrix Gradient(double[] signs) =>
        Matrix.Build.Dense(Size, Size, (i, j) =>
            Covariance[i, j] + signs[i] * TanhByActivation[i, j] - (i == j ? 1 : 0)
        );

    /// <summary>The mean of the score's slope at y(i), times y(j) squared.</summary>
    public Matrix Curvature(double[] signs) =>
        Matrix.Build.Dense(Size, Size, (i, j) => Covariance[j, j] + signs[i] * SlopeBySquare[i, j]);
}
