namespace EegGpu.Reports.Subjects;

/// <summary>The ellipse that holds 95% of a position's Gaussian error, as one view shows it.</summary>
internal static class ErrorEllipse
{
    private const int Steps = 72;

    // In standard deviations: the root of the 95% point of chi-squared with two degrees of freedom.
    private static readonly double Reach = Math.Sqrt(-2 * Math.Log(0.05));

    /// <summary>Points along it, about the origin; none if the error is unknown.</summary>
    /// <param name="covariance">[axis, axis]. If it is zero, as in an old file, the error is round.</param>
    /// <param name="uncertainty">The root of its trace.</param>
    /// <param name="view">Chooses two of the axes.</param>
    public static Coordinates[] Of(Func<int, int, double> covariance, double uncertainty, HeadView view)
    {
        double across = covariance(view.Across, view.Across);
        double up = covariance(view.Up, view.Up);
        double shared = covariance(view.Across, view.Up);
        if (!(across > 0 && up > 0))
            (across, up, shared) = (uncertainty * uncertainty / 3, uncertainty * uncertainty / 3, 0);
        if (!(across > 0 && double.IsFinite(across + up + shared)))
            return [];

        // The Cholesky factor turns a circle into the ellipse.
        double width = Math.Sqrt(across);
        double lean = shared / width;
        double rest = Math.Sqrt(Math.Max(0, up - lean * lean));
        Coordinates At(int step)
        {
            var (sine, cosine) = double.SinCosPi(2.0 * step / Steps);
            return new Coordinates(Reach * width * cosine, Reach * (lean * cosine + rest * sine));
        }

        return [.. Enumerable.Range(0, Steps + 1).Select(At)];
    }
}
