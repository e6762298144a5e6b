using System.Globalization;
using EegGpu.Numerics;

namespace EegGpu.Resampling.Studies;

/// <summary>The best scheme at one size, and which of the others the repeats can tell from it.</summary>
public sealed class Ranking
{
    private const double Significance = 0.05;

    // The chance with which the detectable difference would be found.
    private const double Power = 0.8;

    private readonly Metric criterion;

    /// <summary>
    /// Paired tests against the best, since repeats share their seeds. The best was chosen among all the pairs, so
    /// Holm's correction (1979) is over all of them.
    /// </summary>
    internal Ranking(IReadOnlyList<StudyRow> rows, Metric criterion)
    {
        this.criterion = criterion;
        int sign = criterion == Metric.LogEvidence ? -1 : 1;
        var best = rows.MinBy(row => sign * row.Mean(criterion))!;
        double[] Excess(StudyRow row) => [.. row.Repeats(criterion).Zip(best.Repeats(criterion), (a, b) => a - b)];

        StudyRow[] others = [.. rows.Where(row => row != best).OrderBy(row => Estimate.TestOfZero(Excess(row)))];
        int pairs = rows.Count * (rows.Count - 1) / 2;
        Dictionary<string, double> corrected = [];
        double soFar = 0;
        foreach (var (rank, row) in others.Index())
        {
            soFar = Math.Clamp(Estimate.TestOfZero(Excess(row)) * (pairs - rank), soFar, 1);
            corrected[row.Scheme] = soFar;
        }

        Particles = best.Particles;
        Best = best.Scheme;
        PValues = corrected.AsReadOnly();
        Worse = [.. others.Select(row => row.Scheme).Where(scheme => corrected[scheme] < Significance)];
        Indistinguishable = [.. others.Select(row => row.Scheme).Except(Worse)];
        DetectableDifference = others
            .Select(row => Estimate.Detectable(Excess(row), Significance / pairs, Power))
            .Median();
    }

    /// <summary>The size of the population.</summary>
    public int Particles { get; }

    /// <summary>
    /// On dipoles, the scheme with the least OSPA where the truth is known, and else with the most evidence. On the
    /// exact model, that with the least variance of the log-evidence among those not found biased.
    /// </summary>
    public string Best { get; }

    /// <summary>The schemes that the repeats cannot tell from it.</summary>
    public IReadOnlyList<string> Indistinguishable { get; }

    /// <summary>The schemes that are significantly worse.</summary>
    public IReadOnlyList<string> Worse { get; }

    /// <summary>Of each other scheme against the best, corrected for the number of pairs.</summary>
    public IReadOnlyDictionary<string, double> PValues { get; }

    /// <summary>
    /// The difference from the best that these repeats would show four times in five, for the median rival, in the
    /// score's own unit. It is NaN with one repeat.
    /// </summary>
    public double DetectableDifference { get; }

    /// <summary>The same in a few sentences.</summary>
    internal string Verdict => $"{Winner} {Rivals}{Sensitivity}";

    private string Winner
    {
        get
        {
            string merit =
                criterion == Metric.Ospa ? "the best OSPA"
                : criterion == Metric.LogEvidence ? "the best evidence"
                : "the steadiest evidence";
            return Invariant($"At {Particles:N0} particles {Best} has {merit}.");
        }
    }

    private string Rivals
    {
        get
        {
            if (Worse.Count == 0)
                return "No other scheme can be told apart from it.";
            string worse =
                $"Worse: {string.Join(", ", Worse.Select(scheme => $"{scheme} ({Show(PValues[scheme])})"))}.";
            return Indistinguishable.Count == 0
                ? worse
                : $"{worse} Not told apart from it: {string.Join(", ", Indistinguishable)}.";
        }
    }

    private string Sensitivity
    {
        get
        {
            if (!double.IsFinite(DetectableDifference))
                return " One repeat can show no difference.";
            string size =
                criterion == Metric.Ospa
                    ? Invariant($"{TwoDigits(DetectableDifference * 1e3)} mm")
                    : Invariant($"{TwoDigits(DetectableDifference)}");
            return $" These repeats could have shown a difference of about {size}.";
        }
    }

    private static double TwoDigits(double value) =>
        double.Parse(Invariant($"{value:G2}"), CultureInfo.InvariantCulture);

    private static string Show(double pValue) => pValue < 0.001 ? "p < 0.001" : Invariant($"p = {pValue:0.000}");
}
