using EegGpu.Results;

namespace EegGpu.Resampling.Studies;

/// <summary>Where schemes were compared.</summary>
public enum StudyMode
{
    /// <summary>On weights alone.</summary>
    Weights,

    /// <summary>Inside the dipole filter.</summary>
    Filter,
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
        Rankings = [.. Rank()];
        Verdicts = [.. Rankings.Select(ranking => ranking.Verdict)];
    }

    /// <summary>Where they were compared.</summary>
    public StudyMode Mode { get; }

    /// <summary>What was measured.</summary>
    public IReadOnlyList<Metric> Metrics { get; }

    /// <summary>The measurements.</summary>
    public IReadOnlyList<StudyRow> Rows { get; }

    /// <summary>One for each size at which several schemes ran in the filter.</summary>
    public IReadOnlyList<Ranking> Rankings { get; }

    /// <summary>The rankings, for people to read.</summary>
    public IReadOnlyList<string> Verdicts { get; internal init; }

    private IEnumerable<Ranking> Rank()
    {
        var criterion = Metrics.FirstOrDefault(metric => metric == Metric.Ospa || metric == Metric.LogEvidence);
        if (criterion is null)
            return [];
        var contests = Rows.GroupBy(row => row.Particles).Where(rivals => rivals.Count() > 1);
        return contests.Select(rivals => new Ranking([.. rivals], criterion));
    }
}
