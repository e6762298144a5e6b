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
            string found = Biased.Length == 0 ? "No scheme shows a bias." : $"Biased: {string.Join(", ", Biased)}.";
            StudyRow[] clear = [.. rows.Where(row => !Biased.Contains(row.Scheme) && IsTestable(row))];
            if (clear.Length == 0)
                return Biased.Length > 0
                    ? found
                    : "The evidence varies too much to test for bias. Use more particles or repeats.";

            int particles = clear.Max(row => row.Particles);
            double bound = clear
                .Where(row => row.Particles == particles)
                .Max(row => Math.Abs(row.Mean(Metric.EvidenceBias)) + row.Margin(Metric.EvidenceBias));
            string which = Biased.Length == 0 ? "Any" : "In the others, any";
            return Invariant(
                $"{found} {which} bias of the evidence is within {100 * bound:0.0}% at {particles:N0} particles."
            );
        }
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
