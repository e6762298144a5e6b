using EegGpu.Numerics;

namespace EegGpu.Classification;

/// <summary>One trial's features, its class, and the fold that it is held out in.</summary>
internal sealed record Example(double[] Features, int Class, int Fold);

/// <summary>Nearest centroid on standardized features, with the shrinkage of Tibshirani et al. (2002).</summary>
internal sealed class NearestCentroid
{
    // Keeps a spread above zero when most of the features are constant.
    private const double LeastSpread = 1e-100;

    // What cross-validation chooses among, in standard errors. The steps are a choice, and a tie goes to the least.
    private static readonly double[] Shrinkages = [0, 0.5, 1, 1.5, 2, 3, 4];

    private readonly Centroid[] centroids;

    // [feature].
    private readonly double[] spreads;

    /// <param name="examples">To learn from.</param>
    /// <param name="shrinkage">The most that a centroid moves toward the overall mean, in standard errors.</param>
    public NearestCentroid(IReadOnlyList<Example> examples, double shrinkage)
    {
        var byClass = examples.GroupBy(example => example.Class).OrderBy(members => members.Key);
        Group[] groups = [.. byClass.Select(members => new Group(members.Key, [.. members]))];
        double[] overallMean = MeanOf(examples);
        spreads = PooledSpreads(groups, examples.Count);
        centroids = [.. groups.Select(group => Shrink(group, overallMean, examples.Count, shrinkage))];
    }

    /// <summary>How many examples are classed rightly when their fold is held out.</summary>
    /// <param name="examples">Of all the folds.</param>
    /// <param name="shrinkage">If null, one is chosen for each fold, among the other folds alone.</param>
    public static int CrossValidate(IReadOnlyList<Example> examples, double? shrinkage)
    {
        int right = 0;
        foreach (var heldOut in examples.GroupBy(example => example.Fold))
        {
            Example[] training = [.. examples.Where(example => example.Fold != heldOut.Key)];
            var model = new NearestCentroid(training, shrinkage ?? BestShrinkage(training));
            right += heldOut.Count(example => model.Predict(example.Features) == example.Class);
        }

        return right;
    }

    public int Predict(double[] features) => centroids.MinBy(centroid => SquaredDistance(features, centroid)).Class;

    private static double BestShrinkage(Example[] training) =>
        Shrinkages.MaxBy(shrinkage => CrossValidate(training, shrinkage));

    private static double[] MeanOf(IReadOnlyList<Example> examples)
    {
        var mean = new double[examples[0].Features.Length];
        foreach (var example in examples)
            Dense.AddScaled(mean, example.Features, 1.0 / examples.Count);
        return mean;
    }

    /// <summary>
    /// Each feature's deviation within the classes, plus the median of those. The median keeps a feature that hardly
    /// varies from deciding by chance.
    /// </summary>
    private static double[] PooledSpreads(Group[] groups, int examples)
    {
        int freedom = Math.Max(1, examples - groups.Length);
        var variances = new double[groups[0].Mean.Length];
        foreach (var group in groups)
        {
            foreach (var member in group.Members)
            {
                for (int feature = 0; feature < variances.Length; feature++)
                {
                    double residual = member.Features[feature] - group.Mean[feature];
                    variances[feature] += residual * residual / freedom;
                }
            }
        }

        double floor = variances.Select(Math.Sqrt).Median() + LeastSpread;
        return Array.ConvertAll(variances, variance => Math.Sqrt(variance) + floor);
    }

    /// <summary>Soft thresholding of a class's difference from the overall mean.</summary>
    private Centroid Shrink(Group group, double[] overallMean, int examples, double shrinkage)
    {
        double errorPerSpread = Math.Sqrt(1.0 / group.Members.Length - 1.0 / examples);
        var shrunk = new double[overallMean.Length];
        for (int feature = 0; feature < shrunk.Length; feature++)
        {
            double threshold = shrinkage * spreads[feature] * errorPerSpread;
            double difference = group.Mean[feature] - overallMean[feature];
            shrunk[feature] = group.Mean[feature] - Math.Clamp(difference, -threshold, threshold);
        }

        return new Centroid(group.Class, shrunk);
    }

    private double SquaredDistance(double[] features, Centroid centroid)
    {
        double sum = 0;
        for (int feature = 0; feature < features.Length; feature++)
            sum += Math.Pow((features[feature] - centroid.Features[feature]) / spreads[feature], 2);
        return sum;
    }

    private readonly record struct Centroid(int Class, double[] Features);

    /// <summary>The examples of one class.</summary>
    private sealed record Group(int Class, Example[] Members)
    {
        public double[] Mean { get; } = MeanOf(Members);
    }
}
