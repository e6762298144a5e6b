using EegGpu.Formats.Hdf5;
using EegGpu.Resampling.Studies;

namespace EegGpu.Storage;

/// <summary>Writes a resampling study: the /resampling group, and one CSV row for each scheme and size.</summary>
internal static class StudyStore
{
    public static Hdf5Output Build(Study study)
    {
        var output = new Hdf5Output();
        output.Attribute("resampling", "mode", study.Mode);
        output.Attribute("resampling", "verdict", string.Join('\n', Verdicts(study)));
        foreach (var scheme in study.Rows.GroupBy(row => row.Scheme))
        {
            string group = $"resampling/{scheme.Key}";
            output.Add($"{group}/particles", scheme.Select(row => row.Particles).ToArray(), "1", "case");
            if (study.Mode == "weights")
                output.Add($"{group}/spread", scheme.Select(row => row.Spread), "1", "case");
            foreach (var metric in study.Metrics)
                output.Add(
                    $"{group}/{metric.Name}",
                    Matrix.Build.DenseOfRowArrays(scheme.Select(row => row.Repeats[metric])),
                    metric.Unit,
                    "case, repeat"
                );
            if (scheme.First().MeanOffspring is { } offspring)
                output.Add($"{group}/mean_offspring", offspring.AsEnumerable(), "1", "particle");
        }

        return output;
    }

    public static string[] Headings(Study study) =>
        [
            "scheme",
            "particles",
            "spread",
            .. study.Metrics.SelectMany(metric => new[] { metric.Name, $"{metric.Name}_ci95" }),
        ];

    public static object?[] Cells(Study study, StudyRow row) =>
        [
            row.Scheme,
            row.Particles,
            row.Spread,
            .. study.Metrics.SelectMany(metric => new object[] { row[metric].Mean, row[metric].Margin }),
        ];

    public static IEnumerable<string> Verdicts(Study study) =>
        study
            .Rankings()
            .Select(ranking =>
                Invariant(
                    $"At {ranking.Particles:N0} particles {ranking.Best} has the best {(study.Criterion == Metric.Ospa ? "OSPA" : "evidence")}. "
                )
                + ranking switch
                {
                    { Worse: [] } => "No other scheme can be told apart from it.",
                    { Indistinguishable: [] } => "Every other scheme is worse.",
                    _ =>
                        $"Worse: {string.Join(", ", ranking.Worse)}. The other {ranking.Indistinguishable.Length} cannot be told apart from it.",
                }
            );
}
