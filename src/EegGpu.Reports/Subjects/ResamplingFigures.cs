using EegGpu.Resampling.Studies;

namespace EegGpu.Reports.Subjects;

/// <summary>Each score of each scheme against the number of particles.</summary>
internal static class ResamplingFigures
{
    // Schemes stand this many decades apart, so that their intervals do not hide each other.
    private const double Stagger = 0.006;

    // They say nothing that the RMSE does not.
    private static readonly string[] Redundant = ["mse", "relative_accuracy"];

    public static void Add(ResamplingStudy study, Section section)
    {
        section.Notes.AddRange(study.Verdicts);
        var metrics = study
            .Metrics.Where(metric => !Redundant.Contains(metric.Name))
            .OrderBy(metric => metric.Name, StringComparer.Ordinal);
        foreach (var alike in study.Rows.GroupBy(row => row.Spread))
        {
            string setting = study.Mode == StudyMode.Weights ? Invariant($" at spread {alike.Key}") : "";
            StudyRow[][] schemes =
            [
                .. alike.GroupBy(row => row.Scheme).Select(rows => rows.OrderBy(row => row.Particles).ToArray()),
            ];
            foreach (var metric in metrics.Where(metric => alike.Any(row => double.IsFinite(row.Mean(metric)))))
            {
                string caption = $"{Title(metric)}{setting}, with 95% intervals over the repeats.";
                section.Figures.Add(
                    new Figure(metric.Name + setting, caption, plot => Draw(plot, schemes, metric), Height: 340)
                );
            }
        }
    }

    private static string Title(Metric metric) =>
        metric.Name is "ospa" or "rmse" or "ess"
            ? metric.Name.ToUpperInvariant()
            : char.ToUpperInvariant(metric.Name[0]) + metric.Name[1..].Replace('_', ' ');

    private static void Draw(Plot plot, StudyRow[][] schemes, Metric metric)
    {
        var (scale, unit) = metric.Unit switch
        {
            "m" => (1e3, " (mm)"),
            "1" => (1, ""),
            _ => (1, $" ({metric.Unit})"),
        };
        foreach (var (index, rows) in schemes.Index())
        {
            var colour = Draws.Palette.GetColor(index);
            double shift = Stagger * (index - schemes.Length / 2.0);
            double[] xs = [.. rows.Select(row => Math.Log10(row.Particles) + shift)];
            plot.Curve(xs, rows.Select(row => scale * row.Mean(metric)), colour, rows[0].Scheme).MarkerSize = 5;
            foreach (var (x, row) in xs.Zip(rows).Where(point => double.IsFinite(point.Second.Margin(metric))))
            {
                double mean = scale * row.Mean(metric);
                double margin = scale * row.Margin(metric);
                plot.Line(new(x, mean - margin), new(x, mean + margin), colour, width: 1);
            }
        }

        int[] sizes = [.. schemes[0].Select(row => row.Particles)];
        plot.Axes.Bottom.SetTicks(
            [.. sizes.Select(size => Math.Log10(size))],
            [.. sizes.Select(size => Invariant($"{size:N0}"))]
        );
        plot.Axes.Margins(horizontal: 0.15, vertical: 0.1);
        plot.Labels("Particles", Title(metric) + unit);
        plot.AddLegend();
    }
}
