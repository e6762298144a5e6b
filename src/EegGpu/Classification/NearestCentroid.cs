using EegGpu.Numerics;

namespace EegGpu.Classification;

/// <summary>One trial's features, its class, and the fold that it is held out in.</summary>
internal sealed record Example(double[] Features, int Class, int Fold);

/// <summary>Nearest centroid on standardized features, with the shrinkage of Tibshirani et al. (2002).</summary>
internal sealed class NearestCentroid
{
    private static readonly double[] Shrinkages = [0, 0.5, 1, 1.5, 2, 3, 4];

    private readonly (int Class, double[] Centroid)[] classes;
    private readonly double[] spreads;

    public NearestCentroid(IReadOnlyList<Example> examples, double shrinkage)
    {
        double[] overall = Mean(examples);
        var groups = examples
            .GroupBy(example => example.Class)
            .OrderBy(group => group.Key)
            .Select(group => (group.Key, Members: group.ToArray(), Mean: Mean([.. group])))
            .ToArray();
        spreads = new double[overall.Length];
        foreach (var (_, members, mean) in groups)
        foreach (var member in members)
            for (int i = 0; i < spreads.Length; i++)
                spreads[i] +=
                    (member.Features[i] - mean[i])
                    * (member.Features[i] - mean[i])
                    / Math.Max(1, examples.Count - groups.Length);
        double floor = spreads.Select(Math.Sqrt).Median() + 1e-100;
        spreads = Array.ConvertAll(spreads, variance => Math.Sqrt(variance) + floor);
        classes =
        [
            .. groups.Select(group =>
                (
                    group.Key,
                    group
                        .Mean.Select(
                            (mean, i) =>
                            {
                                double reach =
                                    shrinkage
                                    * spreads[i]
                                    * Math.Sqrt(1.0 / group.Members.Length - 1.0 / examples.Count);
                                return mean - Math.Clamp(mean - overall[i], -reach, reach);
                            }
                        )
                        .ToArray()
                )
            ),
        ];
    }

    /// <summary>How many are classed rightly when their fold is held out. A shrinkage is chosen among the other folds alone.</summary>
    public static int CrossValidate(IReadOnlyList<Example> examples, double? shrinkage) =>
        examples
            .GroupBy(example => example.Fold)
            .Sum(held =>
            {
                Example[] training = [.. examples.Where(example => example.Fold != held.Key)];
                var model = new NearestCentroid(
                    training,
                    shrinkage ?? Shrinkages.MaxBy(candidate => CrossValidate(training, candidate))
                );
                return held.Count(example => model.Predict(example.Features) == example.Class);
            });

    public int Predict(double[] features) =>
        classes
            .MinBy(candidate =>
                features.Select((value, i) => Math.Pow((value - candidate.Centroid[i]) / spreads[i], 2)).Sum()
            )
            .Class;

    private static double[] Mean(IReadOnlyList<Example> examples)
    {
        var mean = new double[examples[0].Features.Length];
        foreach (var example in examples)
            Dense.AddScaled(mean, example.Features, 1.0 / examples.Count);
        return mean;
    }
}
