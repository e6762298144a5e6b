namespace EegGpu.Localization.Sampler;

/// <summary>One source of the posterior.</summary>
/// <param name="Position">Metres.</param>
/// <param name="Covariance">[axis, axis] about that position, without the head's error.</param>
/// <param name="Axes">The directions that its moment takes, as [axis, direction]; null if it turns every way.</param>
/// <param name="Probability">The chance that there is a dipole near it.</param>
internal sealed record PosteriorSource(Point3 Position, Matrix Covariance, Matrix? Axes, double Probability)
{
    /// <summary>Its grid points with their probabilities; null if it lies off the grid.</summary>
    public (Point3 Place, double Weight)[]? OnGrid { get; init; }

    /// <summary>The root-mean-square distance of the posterior from the position.</summary>
    public double Spread => Math.Sqrt(Covariance.Trace());
}

/// <summary>
/// The probability of each count from zero up, the sources of the likeliest one, and whether every slot is probably
/// taken.
/// </summary>
internal sealed record PosteriorEstimate(double[] CountProbabilities, PosteriorSource[] Sources, bool IsAtCap)
{
    public Point3[] Positions => [.. Sources.Select(source => source.Position)];
}
