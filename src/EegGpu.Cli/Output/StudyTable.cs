using System.Globalization;
using System.Text.Json.Nodes;
using EegGpu.Resampling.Studies;

namespace EegGpu.Cli.Output;

/// <summary>A comparison of resampling schemes as a summary.</summary>
internal static class StudyTable
{
    private static readonly Dictionary<string, Column> Columns = new()
    {
        ["time_per_particle"] = new("Time (ns/particle)", "F2", Scale: 1e9),
        ["squared_bias"] = new("Squared bias", "F4"),
        ["variance"] = new("Variance", "F4"),
        ["sampling_variance"] = new("Sampling variance", "F3"),
        ["survivors"] = new("Survivors", "F1"),
        ["ospa"] = new("OSPA (mm)", "F1", Scale: 1e3),
        ["rmse"] = new("RMSE (mm)", "F1", Scale: 1e3),
        ["mse"] = new("MSE (cm²)", "F3", Scale: 1e4),
        ["relative_accuracy"] = new("Accuracy (%)", "F1", Scale: 100),
        ["log_evidence"] = new("Log evidence", "F1"),
        ["ess"] = new("Median ESS", "F0"),
        ["evidence_bias"] = new("Evidence bias (%)", "F1", Scale: 100),
        ["evidence_variance"] = new("Log-evidence variance", "F4"),
        ["mean_bias"] = new("Mean's bias (1e-3)", "F2", Scale: 1e3),
        ["mean_variance"] = new("Mean's variance (1e-3)", "F3", Scale: 1e3),
        ["time"] = new("Time (s)", "F2"),
    };

    public static void Describe(Summary summary, ResamplingStudy study)
    {
        bool hasSpread = study.Rows.Any(row => !double.IsNaN(row.Spread));
        string[] SpreadColumn(string cell) => hasSpread ? [cell] : [];
        string[] Row(StudyRow row) =>
            [
                row.Scheme,
                $"{row.Particles:N0}",
                .. SpreadColumn($"{row.Spread}"),
                .. study.Metrics.Select(metric => Cell(row, metric)),
            ];

        var headings = study.Metrics.Select(metric => Columns[metric.Name].Heading);
        summary.Table(["Scheme", "Particles", .. SpreadColumn("Spread"), .. headings], study.Rows.Select(Row));
        summary.Line("± is the 95% confidence interval of the mean over repeats.");
        foreach (string verdict in study.Verdicts)
            summary.Line(verdict);
        summary
            .Value("mode", study.Mode)
            .Value("rows", study.Rows.Select(row => ToJson(row, study.Metrics)))
            .Value("biased", study.Biased)
            .Value("rankings", study.Rankings.Select(ToJson));
    }

    private static string Cell(StudyRow row, Metric metric)
    {
        var column = Columns[metric.Name];
        string mean = column.Show(row.Mean(metric));
        return double.IsNaN(row.Margin(metric)) ? mean : $"{mean} ± {column.Show(row.Margin(metric))}";
    }

    private static JsonObject ToJson(StudyRow row, IReadOnlyList<Metric> metrics)
    {
        var json = Json.Object(("scheme", row.Scheme), ("particles", row.Particles), ("spread", row.Spread));
        foreach (var metric in metrics)
        {
            json[metric.Name] = Json.Of(row.Mean(metric));
            json[$"{metric.Name}_ci95"] = Json.Of(row.Margin(metric));
        }

        return json;
    }

    private static JsonObject ToJson(Ranking ranking) =>
        Json.Object(
            ("particles", ranking.Particles),
            ("best", ranking.Best),
            ("indistinguishable", ranking.Indistinguishable),
            ("worse", ranking.Worse),
            ("p_values", ranking.PValues.Select(test => Json.Object(("scheme", test.Key), ("p", test.Value)))),
            ("detectable_difference", ranking.DetectableDifference)
        );

    private sealed record Column(string Heading, string Format, double Scale = 1)
    {
        public string Show(double value) =>
            double.IsNaN(value) ? "-" : (value * Scale).ToString(Format, CultureInfo.InvariantCulture);
    }
}
