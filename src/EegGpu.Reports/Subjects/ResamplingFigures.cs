using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

internal static class ResamplingFigures
{
    public static void Add(Hdf5Input input, Section section)
    {
        section.Notes.AddRange(
            (input.Text("resampling", "verdict") ?? "").Split('\n', StringSplitOptions.RemoveEmptyEntries)
        );
        string[] schemes = input.Children("resampling");
        string Dimensions(string path) => input.Text(path, "dimensions") ?? "";

        // Whatever was swept besides the particle count, such as the spread, gets figures for each of its values.
        string[] Settings(string scheme) =>
            input
                .Children($"resampling/{scheme}")
                .Where(name => name != "particles" && Dimensions($"resampling/{scheme}/{name}") == "case")
                .Aggregate(Array.ConvertAll(input.Numbers($"resampling/{scheme}/particles"), _ => ""), (before, name) =>
                    [
                        .. before.Zip(input.Numbers($"resampling/{scheme}/{name}"), (text, value) =>
                            Invariant($"{text} at {name} {value}")
                        ),
                    ]
                );
        var scores = input
            .Children($"resampling/{schemes[0]}")
            .Where(name =>
                Dimensions($"resampling/{schemes[0]}/{name}") == "case, repeat"
                && name is not ("mse" or "relative_accuracy")
            );
        foreach (
            var (setting, score) in Settings(schemes[0])
                .Distinct()
                .SelectMany(_ => scores, (setting, score) => (setting, score))
        )
        {
            var (factor, unit) = input.Text($"resampling/{schemes[0]}/{score}", "unit") switch
            {
                "m" => (1e3, " (mm)"),
                "1" => (1.0, ""),
                var other => (1, $" ({other})"),
            };
            var series = schemes
                .Select(scheme =>
                    input
                        .Numbers($"resampling/{scheme}/particles")
                        .Zip(input.Matrix($"resampling/{scheme}/{score}").EnumerateRows(), Settings(scheme))
                        .Where(point => point.Third == setting)
                        .Select(point => (Count: point.First, Runs: point.Second * factor))
                        .OrderBy(point => point.Count)
                        .ToArray()
                )
                .ToArray();
            if (!series.Any(points => points.Any(point => double.IsFinite(point.Runs.Mean()))))
                continue;
            string name = score is "ospa" or "rmse" or "ess"
                ? score.ToUpperInvariant()
                : char.ToUpperInvariant(score[0]) + score[1..].Replace('_', ' ');
            section.Figures.Add(
                new Figure(
                    score + setting,
                    $"{name}{setting}, with 95% intervals over the repeats.",
                    plot =>
                    {
                        foreach (var (i, points) in series.Index())
                        {
                            double[] xs =

                                [
                                    .. points.Select(point =>
                                        Math.Log10(point.Count) + 0.006 * (i - schemes.Length / 2.0)
                                    ),
                                ],
                                means = [.. points.Select(point => point.Runs.Mean())];
                            plot.Curve(xs, means, Draws.Palette.GetColor(i), schemes[i]).MarkerSize = 5;
                            foreach (var (x, (_, runs)) in xs.Zip(points).Where(point => point.Second.Runs.Count > 1))
                                plot.Curve(
                                    [x, x],
                                    new[] { -1, 1 }.Select(sign =>
                                        runs.Mean()
                                        + sign
                                            * StudentT.InvCDF(0, 1, runs.Count - 1, 0.975)
                                            * runs.StandardDeviation()
                                            / Math.Sqrt(runs.Count)
                                    ),
                                    Draws.Palette.GetColor(i),
                                    width: 1
                                );
                        }

                        plot.Axes.Bottom.SetTicks(
                            [.. series[0].Select(point => Math.Log10(point.Count))],
                            [.. series[0].Select(point => $"{point.Count:N0}")]
                        );
                        plot.Axes.Margins(0.15, 0.1);
                        plot.Labels("Particles", name + unit);
                        plot.AddLegend();
                    },
                    Height: 340
                )
            );
        }
    }
}
