using EegGpu.Numerics;

namespace EegGpu.Resampling.Studies;

/// <summary>Tells which schemes of a study on the exact model are biased, in the evidence or in the mean.</summary>
internal sealed class BiasTest
{
    // The chance of blaming any unbiased scheme. Bonferroni's correction shares it among all the tests.
    private const double Significance = 0.01;

    private static readonly Metric[] Biases = [Metric.EvidenceBias, Metric.MeanBias];

    private readonly IReadOnlyList<StudyRow> rows;

    public BiasTest(IReadOnlyList<StudyRow> rows)
    {
        this.rows = rows;
        double level = Significance / (rows.Count * Biases.Length);
        bool IsBiased(StudyRow row) => Biases.Any(bias => Estimate.TestOfZero(row.Repeats(bias)) < level);
        Biased = [.. rows.Where(row => IsTestable(row) && IsBiased(row)).Select(row => row.Scheme).Distinct()];
    }

    public string[] Biased { get; }

    public string Verdict
    {
        get
        {
            StudyRow[] clear = [.. rows.Where(row => !Biased.Contains(row.Scheme) && IsTestable(row))];
            string[] untested =
            [
                .. rows.Select(row => row.Scheme).Except(Biased).Except(clear.Select(row => row.Scheme)),
            ];
            List<string> sentences = [];
            if (Biased.Length > 0)
                sentences.Add($"Biased: {string.Join(", ", Biased)}.");
            if (untested.Length > 0)
                sentences.Add(
                    $"The evidence varies too much to test {string.Join(", ", untested)} for bias. "
                        + "Use more particles or repeats."
                );
            if (clear.Length > 0)
                sentences.Add(BoundOf(clear, which: sentences.Count == 0 ? "No scheme" : "No other scheme"));
            return string.Join(' ', sentences);
        }
    }

    /// <summary>The widest of the schemes' 95% bounds.</summary>
    private static string BoundOf(StudyRow[] clear, string which)
    {
        static double Reach(StudyRow row) => Math.Abs(row.Mean(Metric.EvidenceBias)) + row.Margin(Metric.EvidenceBias);
        double bound = clear.GroupBy(row => row.Scheme).Max(sizes => Reach(sizes.MaxBy(row => row.Particles)!));
        return Invariant(
            $"{which} shows a bias: with its most particles, each one's evidence is right within {100 * bound:0.0}%."
        );
    }

    /// <summary>
    /// The evidence is about log-normal. Student's test needs enough repeats for its skew, which is Cochran's rule of
    /// 25 times the squared skewness. With fewer, the rare large values are missed, and any scheme looks biased.
    /// </summary>
    private static bool IsTestable(StudyRow row)
    {
        double ratio = Math.Exp(row.Mean(Metric.EvidenceVariance));
        double squaredSkewness = (ratio + 2) * (ratio + 2) * (ratio - 1);
        return row.Repeats(Metric.EvidenceBias).Count > 25 * squaredSkewness;
    }
}
