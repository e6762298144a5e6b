using EegGpu.Numerics;

namespace EegGpu.Localization.Window;

/// <summary>
/// A noise covariance with few numbers to fit: independent dipoles all through the head, as the brain's own background
/// is, plus independent noise at each sensor. A short baseline can give that much. Samples are [direction, column], and
/// covariances [direction, direction].
/// </summary>
internal sealed class Background
{
    // Enough to give the covariance of the whole grid.
    private const int Dipoles = 300;

    // A sensor's own variance settles in a few rounds, and is drawn to the common one as if by this many samples.
    private const int SensorRounds = 3;
    private const double CommonSamples = 30;

    // The candidates for the sensors' share of the variance.
    private static readonly double[] SensorShares = [0.003, 0.01, 0.03, 0.1, 0.2, 0.4, 0.6, 0.8, 1];

    // [direction, sensor].
    private readonly Matrix sensors;

    // With a mean variance of 1, and its eigenvalues and eigenvectors.
    private readonly Matrix brain;
    private readonly double[] variances;
    private readonly Matrix directions;

    public Background(InverseProblem problem)
    {
        Point3[] grid = [.. problem.Head.Points];
        new HostRandom(seed: 1).Permute<Point3>(grid);
        var fields = problem.Whitener.Basis.TransposeTimes(problem.Head.GainsAt([.. grid.Take(Dipoles)]));
        sensors = problem.Whitener.Basis.Transposed();
        brain = fields.Scatter() * (fields.RowCount / fields.Energy());
        (variances, directions) = brain.Eigen();
    }

    /// <summary>With one variance for all sensors, for which the samples need not be independent.</summary>
    public Matrix WithLikeSensors(Matrix samples)
    {
        var (ofBrain, ofSensors) = Levels(samples);
        return brain * ofBrain + Dense.Identity(brain.RowCount) * ofSensors;
    }

    /// <summary>
    /// Each sensor's variance follows what only that sensor shows, by a fixed-point update of the likelihood.
    /// </summary>
    public Matrix WithOwnSensors(Matrix independentSamples)
    {
        var (ofBrain, common) = Levels(independentSamples);
        double[] own = [.. Enumerable.Repeat(common, sensors.ColumnCount)];
        Matrix Covariance() => brain * ofBrain + sensors.ScaleColumns(i => Math.Sqrt(own[i])).Scatter();

        for (int round = 0; round < SensorRounds; round++)
        {
            var whitening = Dense.Whitening(Covariance());
            var patterns = whitening.TransposeTimes(sensors);
            var matches = whitening.TransposeTimes(independentSamples).TransposeTimes(patterns);
            for (int i = 0; i < own.Length; i++)
            {
                double seen = matches.ColumnEnergy(i) / Math.Max(patterns.ColumnEnergy(i), double.Epsilon);
                own[i] = (own[i] * seen + common * CommonSamples) / (independentSamples.ColumnCount + CommonSamples);
            }
        }

        return Covariance();
    }

    /// <summary>
    /// The likeliest variances. Mixing in like sensors keeps the eigenvectors, so each trial is a sum.
    /// </summary>
    private (double Brain, double Sensors) Levels(Matrix samples)
    {
        var rotated = samples.TransposeTimes(directions);
        double[] seen = [.. variances.Select((_, i) => rotated.ColumnEnergy(i) / samples.ColumnCount)];

        double Mixed(int direction, double share) => (1 - share) * Math.Max(0, variances[direction]) + share;
        double Level(double share) => seen.Select((variance, i) => variance / Mixed(i, share)).Average();
        double Misfit(double share) =>
            Math.Log(Level(share)) + seen.Select((_, i) => Math.Log(Mixed(i, share))).Average();

        double best = SensorShares.MinBy(Misfit);
        return ((1 - best) * Level(best), best * Level(best));
    }
}
