using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

internal static class ResamplingFigures
{
    public static void Add(Hdf5Input input, Section section)
    {
        section.Notes.AddRange((input.Text("resampling", "verdict") ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries));
        string[] schemes = input.Children("resampling");
        string Dimensions(string path) => input.Text(path, "dimensions") ?? "";
        section.Notes.Add("Where something besides the particle count was swept, its first setting is drawn.");
        foreach (string score in input.Children($"resampling/{schemes[0]}").Where(name => Dimensions($"resampling/{schemes[0]}/{name}") == "case, repeat" && name is not ("mse" or "relative_accuracy")))
        {
            var (factor, unit) = input.Text($"resampling/{schemes[0]}/{score}", "unit") switch { "m" => (1e3, " (mm)"), "1" => (1.0, ""), var other => (1, $" ({other})") };
            var series = schemes.Select(scheme =>
            {
                // Of a sweep over something else as well, the first setting is drawn.
                double[][] settings = [.. input.Children($"resampling/{scheme}").Where(name => name != "particles").Select(name => $"resampling/{scheme}/{name}").Where(path => Dimensions(path) == "case").Select(input.Numbers)];
                return input.Numbers($"resampling/{scheme}/particles").Zip(input.Matrix($"resampling/{scheme}/{score}").EnumerateRows(), (count, runs) => (Count: count, Runs: runs * factor))
                    .Where((_, i) => settings.All(setting => setting[i].Equals(setting[0]))).OrderBy(point => point.Count).ToArray();
            }).ToArray();
            string name = score is "ospa" or "rmse" or "ess" ? score.ToUpperInvariant() : char.ToUpperInvariant(score[0]) + score[1..].Replace('_', ' ');
            section.Figures.Add(new Figure(score, $"{name}, with 95% intervals over the repeats.", plot =>
            {
                foreach (var (i, points) in series.Index())
                {
                    double[] xs = [.. points.Select(point => Math.Log10(point.Count) + 0.006 * (i - schemes.Length / 2.0))], means = [.. points.Select(point => point.Runs.Mean())];
                    plot.Curve(xs, means, Draws.Palette.GetColor(i), schemes[i]).MarkerSize = 5;
                    foreach (var (x, (_, runs)) in xs.Zip(points).Where(point => point.Second.Runs.Count > 1))
                        plot.Curve([x, x], new[] { -1, 1 }.Select(sign => runs.Mean() + sign * StudentT.InvCDF(0, 1, runs.Count - 1, 0.975) * runs.StandardDeviation() / Math.Sqrt(runs.Count)), Draws.Palette.GetColor(i), width: 1);
                }

                plot.Axes.Bottom.SetTicks([.. series[0].Select(point => Math.Log10(point.Count))], [.. series[0].Select(point => $"{point.Count:N0}")]);
                plot.Axes.Margins(0.15, 0.1);
                plot.Labels("Particles", name + unit);
                plot.AddLegend();
            }, Height: 340));
        }
    }
}
