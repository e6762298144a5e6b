using EegGpu.Numerics;

namespace EegGpu.Resampling.Studies;

/// <summary>The best scheme at one size, and which of the others the repeats can tell from it.</summary>
public sealed class Ranking
{
    private const double Significance = 0.05;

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
        double PValue(StudyRow row) => Estimate.PairedTest(row.Repeats(criterion), best.Repeats(criterion));

        StudyRow[] others = [.. rows.Where(row => row != best).OrderBy(PValue)];
        int pairs = rows.Count * (rows.Count - 1) / 2;
        int worse = others.TakeWhile((row, rank) => PValue(row) < Significance / (pairs - rank)).Count();
        Particles = best.Particles;
        Best = best.Scheme;
        Worse = [.. others.Take(worse).Select(row => row.Scheme)];
        Indistinguishable = [.. others.Skip(worse).Select(row => row.Scheme)];
    }

    /// <summary>The size of the population.</summary>
    public int Particles { get; }

    /// <summary>The scheme with the least OSPA where the truth is known, and else with the most evidence.</summary>
    public string Best { get; }

    /// <summary>The schemes that the repeats cannot tell from it.</summary>
    public IReadOnlyList<string> Indistinguishable { get; }

    /// <summary>The schemes that are significantly worse.</summary>
    public IReadOnlyList<string> Worse { get; }

    /// <summary>The same in a sentence or two.</summary>
    internal string Verdict
    {
        get
        {
            string score = criterion == Metric.Ospa ? "OSPA" : "evidence";
            string best = Invariant($"At {Particles:N0} particles {Best} has the best {score}.");
            if (Worse.Count == 0)
                return $"{best} No other scheme can be told apart from it.";
            if (Indistinguishable.Count == 0)
                return $"{best} Every other scheme is worse.";
            string rest = $"The other {Indistinguishable.Count} cannot be told apart from it.";
            return $"{best} Worse: {string.Join(", ", Worse)}. {rest}";
        }
    }
}
