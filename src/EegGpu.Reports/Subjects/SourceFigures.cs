using EegGpu.Electrodes;
using EegGpu.Numerics;

namespace EegGpu.Reports.Subjects;

internal static class SourceFigures
{
    private const int MostCurves = 10;

    private static readonly (string Name, int Across, int Up)[] Views =
    [
        ("above", 0, 1),
        ("behind", 0, 2),
        ("the right", 1, 2),
    ];
    private static readonly string[] AxisNames = ["left to right (mm)", "back to front (mm)", "down to up (mm)"];

    public static void Add(Hdf5Input input, Section section)
    {
        Point3[] Millimetres(string path) =>
            input.Has(path) ? [.. input.Numbers(path).ToPoints().Select(point => point * 1e3)] : [];
        Point3[] places = Millimetres("sources/positions"),
            truth = Millimetres("truth/positions"),
            directions = input.Numbers("sources/orientations").ToPoints();
        double[] times = input.Numbers("sources/times"),
            errors = input.Numbers("sources/uncertainty"),
            power = input.Numbers("sources/power");
        double[][] waves = [.. input.Numbers("sources/waveforms").Select(moment => moment * 1e9).Chunk(times.Length)];
        var scalp = Sphere.Fit([.. Millimetres("fit/positions").Where(point => double.IsFinite(point.X))])
            ?? new Sphere(Sphere.Standard.Centre * 1e3, Sphere.Standard.Radius * 1e3);
        section.Notes.Add(
            places.Length == 0
                ? "No source was found: the data does not rise above its noise."
                : Invariant(
                    $"{Wording.Count(places.Length, "source")}, explaining {100 * input.Number("sources", "variance_explained"):F1}% of the whitened data."
                )
        );
        if (places.Length > 0)
        {
            section.Table.Add(["Source", "x (mm)", "y (mm)", "z (mm)", "± (mm)", "Peak (nA m)", "Power"]);
            section.Table.AddRange(
                places.Select(
                    (place, i) =>
                        new[]
                        {
                            $"S{i + 1}",
                            $"{place.X:F1}",
                            $"{place.Y:F1}",
                            $"{place.Z:F1}",
                            $"{errors[i] * 1e3:F1}",
                            $"{waves[i].Max(Math.Abs):F1}",
                            $"{100 * power[i]:F0}%",
                        }
                )
            );
            section.Figures.AddRange(
                Views.Select(view => new Figure(
                    $"from-{view.Name.Split(' ')[^1]}",
                    $"From {view.Name}.{(view.Up == 1 ? $" Lines are orientations, and rings twice the uncertainty.{(truth.Length > 0 ? " Crosses are the truth." : "")}" : "")}",
                    plot =>
                    {
                        var (across, up, centre, radius) = (view.Across, view.Up, scalp.Centre, scalp.Radius);
                        plot.Ring(centre[across], centre[up], radius, Colors.Gray);
                        double[] along = [radius * 0.995, radius * 1.1, radius * 0.995],
                            aside = [-0.1 * radius, 0, 0.1 * radius];
                        if (up == 1 || across == 1)
                            plot.Curve(
                                [.. (up == 1 ? aside : along).Select(x => x + centre[across])],
                                (up == 1 ? along : aside).Select(y => y + centre[up]),
                                Colors.Gray
                            );

                        // Each label takes the side of its source that is furthest from every other mark.
                        List<(double X, double Y)> taken =
                        [
                            .. places
                                .Concat(places.Zip(directions, (place, direction) => place + direction * 14))
                                .Select(point => (point[across], point[up])),
                            (1e3, 1e3),
                        ];
                        foreach (var (i, place) in places.Index())
                        {
                            var (colour, tip) = (Draws.Palette.GetColor(i), place + directions[i] * 18);
                            plot.Ring(
                                place[across],
                                place[up],
                                double.IsFinite(errors[i]) ? Math.Min(2e3 * errors[i], radius) : 0,
                                colour.WithAlpha(0.5)
                            );
                            plot.Curve([place[across], tip[across]], [place[up], tip[up]], colour, width: 2);
                            plot.Add.Marker(place[across], place[up], MarkerShape.FilledCircle, 9, colour);
                            var spot = Enumerable
                                .Range(0, 8)
                                .Select(turn =>
                                    (
                                        X: place[across] + 14 * double.CosPi(turn / 4.0),
                                        Y: place[up] + 12 * double.SinPi(turn / 4.0)
                                    )
                                )
                                .MaxBy(free =>
                                    taken
                                        .Where(other => other != (place[across], place[up]))
                                        .Min(other => double.Hypot(other.X - free.X, other.Y - free.Y))
                                );
                            taken.Add(spot);
                            plot.Write($"S{i + 1}", spot.X, spot.Y).LabelFontColor = colour;
                        }

                        Array.ForEach(truth, place =>
                            plot.Add.Marker(place[across], place[up], MarkerShape.Eks, 7, Colors.Black)
                        );
                        plot.Labels(AxisNames[across], AxisNames[up]);
                        plot.Axes.SetLimits(
                            centre[across] - 1.15 * radius,
                            centre[across] + 1.15 * radius,
                            centre[up] - 1.15 * radius,
                            centre[up] + 1.15 * radius
                        );
                        plot.Axes.SquareUnits();
                    },
                    342,
                    330
                ))
            );
            section.Figures.Add(new Figure("waveforms", "Each source's moment along its main orientation.", plot =>
                {
                    foreach (var (i, wave) in waves.Take(MostCurves).Index())
                        plot.Curve(times, wave, name: $"S{i + 1}", width: times.Length > 1000 ? 0.8f : 1.5f);
                    plot.Labels("Time (s)", "Moment (nA m)");
                    plot.AddLegend();
                }));
        }

        AddFit(input, section, times);
        if (input.Has("filter"))
            AddFilter(input, section, times);
    }

    private static void AddFit(Hdf5Input input, Section section, double[] times)
    {
        double[][] data = [.. input.Numbers("fit/data").Chunk(times.Length)],
            model = [.. input.Numbers("fit/model").Chunk(times.Length)];
        section.Figures.Add(new Figure("fit", "The data at every electrode, and what the sources leave of it.", plot =>
            {
                for (int row = 0; row < data.Length; row++)
                    plot.Curve(
                        times,
                        data[row].Select(volts => volts * 1e6),
                        Colors.Gray,
                        row == 0 ? "data" : null,
                        0.6f
                    );
                for (int row = 0; row < data.Length; row++)
                    plot.Curve(
                        times,
                        data[row].Zip(model[row], (seen, fitted) => (seen - fitted) * 1e6),
                        Draws.Palette.GetColor(1),
                        row == 0 ? "data less fit" : null,
                        0.6f
                    );
                plot.Labels("Time (s)", "Potential (µV)");
                plot.AddLegend();
            }));
    }

    private static void AddFilter(Hdf5Input input, Section section, double[] times)
    {
        var (counts, sizes) = (input.Matrix("filter/count_probability"), input.Numbers("filter/ess"));
        section.Figures.Add(
            new Figure(
                "count",
                "The filter's probability of each number of dipoles.",
                plot =>
                {
                    int run = counts.RowCount / 1000 + 1;
                    plot.Picture(
                        Draws.Grid(counts.ColumnCount, counts.RowCount / run, (row, column) =>
                            Enumerable
                                .Range(column * run, run)
                                .Average(time => counts[time, counts.ColumnCount - 1 - row])
                        ),
                        new(times[0], times[^1] + 1e-9, -0.5, counts.ColumnCount - 0.5),
                        1,
                        "Probability"
                    );
                    plot.Labels("Time (s)", "Dipoles");
                },
                Height: 230
            )
        );
        section.Figures.Add(
            new Figure(
                "ess",
                "The effective sample size. Where it nears 1, use more particles.",
                plot =>
                {
                    plot.Curve(times, sizes.Select(Math.Log10), width: 1);
                    plot.Labels("Time (s)", "log10 of particles");
                },
                Height: 230
            )
        );
    }
}
