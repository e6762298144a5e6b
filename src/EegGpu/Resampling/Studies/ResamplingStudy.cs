using EegGpu.Results;

namespace EegGpu.Resampling.Studies;

/// <summary>Where schemes were compared.</summary>
public enum StudyMode
{
    /// <summary>On weights alone.</summary>
    Weights,

    /// <summary>Inside the dipole filter.</summary>
    Filter,

    /// <summary>Inside the filter of a linear Gaussian model, whose exact answer is known.</summary>
    Exact,
}

/// <summary>A comparison of resampling schemes.</summary>
public sealed class ResamplingStudy : Result
{
    internal ResamplingStudy(RunNotes notes, StudyMode mode, IReadOnlyList<StudyRow> rows)
        : base(notes)
    {
        Mode = mode;
        Rows = [.. rows];
        Metrics = [.. rows[0].Metrics];
        var biases = mode == StudyMode.Exact ? new BiasTest(rows) : null;
        Biased = [.. biases?.Biased ?? []];
        Rankings = [.. Rank()];
        Verdicts = [.. biases is null ? [] : new[] { biases.Verdict }, .. Rankings.Select(ranking => ranking.Verdict)];
    }

    /// <summary>Where they were compared.</summary>
    public StudyMode Mode { get; }

    /// <summary>What was measured.</summary>
    public IReadOnlyList<Metric> Metrics { get; }

    /// <summary>The measurements.</summary>
    public IReadOnlyList<StudyRow> Rows { get; }

    /// <summary>The schemes that the exact model shows to be biased. The rankings leave them out.</summary>
    public IReadOnlyList<string> Biased { get; }

    /// <summary>One for each size at which several schemes ran in a filter.</summary>
    public IReadOnlyList<Ranking> Rankings { get; }

    /// <summary>The findings, for people to read.</summary>
    public IReadOnlyList<string> Verdicts { get; internal init; }

    private IEnumerable<Ranking> Rank()
    {
        var criterion = Metrics.Intersect([Metric.Ospa, Metric.LogEvidence, Metric.EvidenceVariance]).FirstOrDefault();
        if (criterion is null)
            return [];
        var contests = Rows.Where(row => !Biased.Contains(row.Scheme))
            .GroupBy(row => row.Particles)
            .Where(rivals => rivals.Count() > 1);
        return contests.Select(rivals => new Ranking([.. rivals], criterion));
    }
}
