using EegGpu.Resampling.Studies;

namespace EegGpu.Reports.Subjects;

/// <summary>Each score of each scheme, against the number of particles, against its cost and over time.</summary>
internal static class ResamplingFigures
{
    // Schemes stand this many decades apart, so that their intervals do not hide each other.
    private const double Stagger = 0.006;

    private const int Height = 380;

    // They say nothing that the RMSE does not.
    private static readonly string[] Redundant = ["mse", "relative_accuracy"];

    // They fall as a power of the number of particles, which is a straight line between logarithms.
    private static readonly string[] Logarithmic = ["evidence_variance", "mean_variance"];

    private static readonly Dictionary<string, string> Titles = new()
    {
        ["ospa"] = "OSPA",
        ["rmse"] = "RMSE",
        ["ess"] = "ESS",
        ["evidence_bias"] = "Relative bias of the evidence",
        ["evidence_variance"] = "Variance of the log-evidence",
        ["mean_bias"] = "Bias of the mean",
        ["mean_variance"] = "Variance of the mean",
    };

    public static void Add(ResamplingStudy study, Section section)
    {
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
                bool hasIntervals = alike.Any(row => double.IsFinite(row.Margin(metric)));
                string caption =
                    Title(metric) + setting + (hasIntervals ? ", with 95% intervals over the repeats." : ".");
                AddFigure(metric.Name + setting, caption, plot => DrawBySize(plot, schemes, metric));
            }

            foreach (var metric in metrics.Where(metric => schemes[0][0].OverTime(metric).Count > 0))
            {
                string caption = $"{Title(metric)} over time, with each scheme's largest population.";
                AddFigure($"{metric.Name} over time", caption, plot => DrawOverTime(plot, schemes, metric, study.Mode));
            }

            if (study.Mode == StudyMode.Exact)
                AddFigure("cost", "What each scheme gives for its time. Lower is better.", plot =>
                    DrawByCost(plot, schemes, study)
                );
        }

        void AddFigure(string name, string caption, Action<Plot> draw) =>
            section.Figures.Add(new Figure(name, caption, draw, Height: Height));
    }

    private static string Title(Metric metric) =>
        Titles.GetValueOrDefault(
            metric.Name,
            char.ToUpperInvariant(metric.Name[0]) + metric.Name[1..].Replace('_', ' ')
        );

    private static void DrawBySize(Plot plot, StudyRow[][] schemes, Metric metric)
    {
        var (scale, unit) = metric.Unit switch
        {
            "m" => (1e3, " (mm)"),
            "s" when metric.Name == "time_per_particle" => (1e9, " (ns)"),
            "1" => (1, ""),
            _ => (1, $" ({metric.Unit})"),
        };
        bool isLogarithmic = Logarithmic.Contains(metric.Name);
        double Shown(double value) => isLogarithmic ? Math.Log10(value) : scale * value;
        foreach (var (index, rows) in schemes.Index())
        {
            double shift = Stagger * (index - schemes.Length / 2.0);
            double[] xs = [.. rows.Select(row => Math.Log10(row.Particles) + shift)];
            DrawScheme(plot, index, rows[0].Scheme, xs, rows.Select(row => Shown(row.Mean(metric))), marker: 5);
            foreach (var (x, row) in xs.Zip(rows).Where(point => double.IsFinite(point.Second.Margin(metric))))
            {
                double low = Shown(row.Mean(metric) - row.Margin(metric));
                double high = Shown(row.Mean(metric) + row.Margin(metric));
                plot.Line(new(x, low), new(x, high), Draws.Palette.GetColor(index), width: 1);
            }
        }

        int[] sizes = [.. schemes[0].Select(row => row.Particles)];
        plot.Axes.Bottom.SetTicks(
            [.. sizes.Select(size => Math.Log10(size))],
            [.. sizes.Select(size => Invariant($"{size:N0}"))]
        );
        if (isLogarithmic)
            plot.Axes.Left.PowerTicks();
        plot.Axes.Margins(horizontal: 0.15, vertical: 0.1);
        plot.Labels("Particles", Title(metric) + unit);
        plot.AddLegend();
    }

    private static void DrawOverTime(Plot plot, StudyRow[][] schemes, Metric metric, StudyMode mode)
    {
        // A chain that is cut short has thousands of times the sampling variance of the others.
        bool isLogarithmic = mode == StudyMode.Filter;
        foreach (var (index, row) in schemes.Select(rows => rows[^1]).Index())
        {
            var values = row.OverTime(metric).Select(value => isLogarithmic ? Math.Log10(value) : value);
            DrawScheme(plot, index, row.Scheme, row.Times, values, marker: 0);
        }

        if (isLogarithmic)
            plot.Axes.Left.PowerTicks();
        plot.Labels(mode == StudyMode.Exact ? "Step" : "Time (s)", Title(metric));
        plot.AddLegend();
    }

    private static void DrawByCost(Plot plot, StudyRow[][] schemes, ResamplingStudy study)
    {
        var variance = study.Metrics.Single(metric => metric.Name == "evidence_variance");
        var time = study.Metrics.Single(metric => metric.Name == "time_per_particle");
        foreach (var (index, rows) in schemes.Index())
        {
            double[] microseconds = [.. rows.Select(row => Math.Log10(1e6 * row.Mean(time) * row.Particles))];
            var variances = rows.Select(row => Math.Log10(row.Mean(variance)));
            DrawScheme(plot, index, rows[0].Scheme, microseconds, variances, marker: 5);
        }

        plot.Axes.Margins(horizontal: 0.1, vertical: 0.1);
        plot.Axes.Bottom.PowerTicks();
        plot.Axes.Left.PowerTicks();
        plot.Labels("Time for a step of one filter (µs)", Title(variance));
        plot.AddLegend();
    }

    /// <summary>There are more schemes than colours, so the later ones are thick. Skia cannot dash an SVG.</summary>
    private static void DrawScheme(
        Plot plot,
        int index,
        string name,
        IReadOnlyList<double> xs,
        IEnumerable<double> ys,
        float marker
    )
    {
        var curve = plot.Curve(xs, ys, Draws.Palette.GetColor(index), name);
        curve.MarkerSize = marker;
        curve.LineWidth = index < Draws.Palette.Colors.Length ? 1.2f : 3;
    }

    /// <summary>Labels an axis of logarithms with the numbers themselves.</summary>
    private static void PowerTicks(this IAxis axis)
    {
        var powers = Enumerable.Range(-12, 24).Select(power => Math.Pow(10, power));
        double[] values = [.. powers.SelectMany(power => new[] { power, 3 * power })];
        axis.SetTicks(
            [.. values.Select(Math.Log10)],
            [.. values.Select(value => Invariant($"{value:0.############}"))]
        );
    }
}
