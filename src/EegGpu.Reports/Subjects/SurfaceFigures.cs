using EegGpu.Numerics;

namespace EegGpu.Reports.Subjects;

internal static class SurfaceFigures
{
    public static void Add(Hdf5Input input, Section section)
    {
        Point3[] vertices = input.Numbers("surface/vertices").ToPoints(),
            points = input.Numbers("surface/points").ToPoints();
        Point3[][] triangles = [.. input.Numbers("surface/triangles").Select(corner => vertices[(int)corner]).Chunk(3)];
        double[] outliers = input.Numbers("surface/outliers");
        double middle = points.Select(point => point.Length).Median(),
            range = points.Max(point => Math.Abs(point.Length - middle)) + 1e-6;
        section.Notes.Add($"{outliers[0]:N0} outliers were replaced, and {outliers[1]:N0} kept.");
        foreach (var (name, across, up, near) in new[] { ("above", 0, 1, 2), ("the right", 1, 2, 0) })
            section.Figures.Add(
                new Figure(
                    $"from-{name.Split(' ')[^1]}",
                    Invariant(
                        $"The surface at {input.Number("surface", "time"):0.###} s from {name}, with its points. Red lies outward and blue inward, by up to {range:F1} MADs."
                    ),
                    plot =>
                    {
                        foreach (var corners in triangles.OrderBy(corners => corners.Sum(corner => corner[near])))
                        {
                            var face = plot.Add.Polygon([
                                .. corners.Select(corner => new Coordinates(corner[across], corner[up])),
                            ]);
                            face.FillColor = face.LineColor = Draws.Signed.GetColor(
                                Math.Clamp(0.5 + (corners.Average(corner => corner.Length) - middle) / range / 2, 0, 1)
                            );
                        }

                        plot
                            .Add.ScatterPoints(
                                points
                                    .Where(point => point[near] >= 0)
                                    .Select(point => new Coordinates(point[across], point[up]))
                                    .ToArray(),
                                Colors.Black
                            )
                            .MarkerSize = 3;
                        plot.Labels(
                            across == 0 ? "left to right (MAD)" : "back to front (MAD)",
                            up == 1 ? "back to front (MAD)" : "down to up (MAD)"
                        );
                        plot.Axes.SetLimits(-1.15 * middle, 1.15 * middle, -1.15 * middle, 1.15 * middle);
                        plot.Axes.SquareUnits();
                    },
                    400,
                    380
                )
            );
    }

    public static void AddPhantom(Hdf5Input input, Section section)
    {
        section.Notes.Add(Invariant($"The reconstruction has a PSNR of {input.Number("phantom", "psnr"):F1} dB."));
        foreach (
            var (name, caption) in new[]
            {
                ("truth", "The phantom."),
                ("fitted", "The surface through a fifth of its pixels, with noise."),
            }
        )
        {
            var levels = input.Matrix($"phantom/{name}").ToArray();
            section.Figures.Add(
                new Figure(
                    name,
                    caption,
                    plot =>
                    {
                        plot.Picture(levels, new(-1, 1, -1, 1), 1, "Level");
                        plot.Bare();
                    },
                    360,
                    300
                )
            );
        }
    }

    public static void AddAccuracies(Hdf5Input input, Section section)
    {
        var (bands, shares, intervals, chance) = (
            input.Texts("classification/band"),
            input.Numbers("classification/accuracy"),
            input.Matrix("classification/interval"),
            input.Number("classification", "chance") ?? 0
        );
        int[] kinds =
        [
            .. input
                .Numbers("classification/noisy")
                .Zip(input.Numbers("classification/fitted"), (noisy, fitted) => (int)(2 * noisy + fitted)),
        ];
        string[] groups = [.. bands.Distinct()],
            names = ["raw", "fitted", "noisy raw", "noisy fitted"];
        section.Notes.Add($"Classes: {string.Join(", ", input.Texts("classification/classes"))}.");
        section.Figures.Add(
            new Figure(
                "accuracy",
                "Held-out accuracy with 95% intervals. The dashed line is chance.",
                plot =>
                {
                    double Place(int run) => Array.IndexOf(groups, bands[run]) + 0.2 * (kinds[run] - 1.5);
                    foreach (var (kind, name) in names.Index())
                        plot
                            .Add.Bars(
                                Enumerable
                                    .Range(0, bands.Length)
                                    .Where(run => kinds[run] == kind)
                                    .Select(run => new Bar
                                    {
                                        Position = Place(run),
                                        Value = 100 * shares[run],
                                        Size = 0.18,
                                        LineWidth = 0,
                                        FillColor = Draws.Palette.GetColor(kind),
                                    })
                                    .ToArray()
                            )
                            .LegendText = name;
                    for (int run = 0; run < bands.Length; run++)
                        plot.Curve([Place(run), Place(run)], intervals.Row(run) * 100, Draws.Ink, width: 1);
                    plot.Add.HorizontalLine(100 * chance, 1, Draws.Ink, LinePattern.Dashed);
                    plot.Axes.Bottom.SetTicks([.. groups.Select((_, i) => 1.0 * i)], groups);
                    plot.Axes.SetLimits(-0.5, groups.Length - 0.5, 0, 100);
                    plot.Labels("Band", "Accuracy (%)");
                    plot.AddLegend();
                },
                Height: 340
            )
        );
    }
}
