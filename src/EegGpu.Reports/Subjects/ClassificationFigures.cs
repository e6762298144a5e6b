using EegGpu.Classification;

namespace EegGpu.Reports.Subjects;

/// <summary>The accuracy in each band, as a group of bars.</summary>
internal static class ClassificationFigures
{
    // Bands stand 1 apart.
    private const double BarSpacing = 0.2;
    private const double BarWidth = 0.18;

    private static readonly string[] Versions = ["raw", "fitted", "noisy raw", "noisy fitted"];

    public static void Add(ClassificationResult result, Section section)
    {
        const string Caption = "Held-out accuracy with 95% intervals. The dashed line is chance.";
        section.Figures.Add(new Figure("accuracy", Caption, plot => Draw(plot, result), Height: 340));
    }

    private static int Version(Accuracy run) => (run.IsNoisy ? 2 : 0) + (run.IsFitted ? 1 : 0);

    private static void Draw(Plot plot, ClassificationResult result)
    {
        string[] bands = [.. result.Accuracies.Select(run => run.Band).Distinct()];
        double Place(Accuracy run) =>
            Array.IndexOf(bands, run.Band) + BarSpacing * (Version(run) - (Versions.Length - 1) / 2.0);
        Bar BarOf(Accuracy run) =>
            new()
            {
                Position = Place(run),
                Value = 100 * run.Share,
                Size = BarWidth,
                LineWidth = 0,
                FillColor = Draws.Palette.GetColor(Version(run)),
            };

        foreach (var (version, name) in Versions.Index())
        {
            Bar[] bars = [.. result.Accuracies.Where(run => Version(run) == version).Select(BarOf)];
            plot.Add.Bars(bars).LegendText = name;
        }

        foreach (var run in result.Accuracies)
            plot.Line(new(Place(run), 100 * run.Low), new(Place(run), 100 * run.High), Draws.Ink, width: 1);
        plot.Add.HorizontalLine(100 * result.Chance, width: 1, Draws.Ink, LinePattern.Dashed);
        plot.Axes.Bottom.NameTicks(bands, step: 1);
        plot.Axes.SetLimits(-0.5, bands.Length - 0.5, 0, 100);
        plot.Labels("Band", "Accuracy (%)");
        plot.AddLegend();
    }
}
