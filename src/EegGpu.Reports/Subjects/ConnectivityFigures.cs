namespace EegGpu.Reports.Subjects;

internal static class ConnectivityFigures
{
    private const int MostSignals = 6,
        MostMaps = 4;
    private const double Level = 0.05;

    public static void Add(Hdf5Input input, Section section)
    {
        double[] frequencies = input.Numbers("connectivity/frequencies"),
            times = input.Numbers("connectivity/times");
        if (input.Has("mvar"))
            section.Notes.Add(
                Invariant(
                    $"The model has order {input.Number("mvar", "order")} and a spectral radius of {input.Number("mvar", "spectral_radius"):F3}."
                )
            );
        foreach (string measure in input.Children("links"))
        {
            var (graph, path) = (new LinkGraph(input, measure), $"connectivity/{measure}");
            section.Figures.Add(
                new Figure(
                    $"{measure}-graph",
                    $"{graph.Description}.{(graph.IsDirected ? " An arrow runs from driver to driven." : "")} Width shows strength.",
                    graph.Draw,
                    342,
                    342
                )
            );
            int axes = input.Shape(path).Length,
                count = graph.Names.Length;
            if (axes == 2 || measure == "zero-lag")
                continue;
            double[] values = input.Numbers(path);
            double[]? chances = input.Has($"{path}_p") ? input.Numbers($"{path}_p") : null;
            if (axes == 3)
                section.Figures.Add(Spectra(graph, frequencies, values, chances));
            foreach (var (source, target, _) in graph.Links.Take(axes == 4 ? MostMaps : 0))
            {
                int first = (source * count + target) * frequencies.Length * times.Length;
                double[,] Of(double[] all) =>
                    Draws.Grid(frequencies.Length, times.Length, (row, time) =>
                        all[first + (frequencies.Length - 1 - row) * times.Length + time]
                    );
                section.Figures.Add(
                    new Figure(
                        $"{measure}-{source + 1}-to-{target + 1}",
                        $"{measure} from {graph.Names[source]} to {graph.Names[target]}.{(chances is null ? "" : $" Pale where p is {Level} or more.")}",
                        plot =>
                        {
                            double half = frequencies.Length > 1 ? (frequencies[1] - frequencies[0]) / 2 : 0.5;
                            var map = plot.Picture(
                                Of(values),
                                new(times[0], times[^1] + 1e-9, frequencies[0] - half, frequencies[^1] + half),
                                measure == "gopdc" ? 0.5 : 1,
                                measure
                            );
                            if (chances is not null)
                            {
                                map.AlphaMap = new byte[frequencies.Length, times.Length];
                                foreach (var (cell, chance) in Of(chances).Cast<double>().Index())
                                    map.AlphaMap[cell / times.Length, cell % times.Length] = (byte)(
                                        chance < Level ? 255 : 70
                                    );
                                map.Update();
                            }

                            plot.Labels("Time (s)", "Frequency (Hz)");
                        },
                        342,
                        260
                    )
                );
            }
        }
    }

    private static Figure Spectra(LinkGraph graph, double[] frequencies, double[] values, double[]? chances)
    {
        const double Cell = 0.86;
        int[] shown =
        [
            .. graph
                .Links.SelectMany(link => new[] { link.Source, link.Target })
                .Concat(Enumerable.Range(0, graph.Names.Length))
                .Distinct()
                .Take(MostSignals)
                .Order(),
        ];
        string caption = Invariant(
            $"{graph.Measure} spectra{(shown.Length < graph.Names.Length ? " of the most linked signals" : "")}. Each runs from 0 to {frequencies[^1]:0.#} Hz, and from 0 to 1 in size."
        );
        return new Figure(
            $"{graph.Measure}-spectra",
            caption + (chances is null ? "" : $" Orange marks p under {Level}."),
            plot =>
            {
                foreach (var (column, source) in shown.Index())
                foreach (var (row, target) in shown.Index().Where(other => other.Item != source))
                {
                    int first = (source * graph.Names.Length + target) * frequencies.Length;
                    double[] xs = [.. frequencies.Select(hertz => column + Cell * (hertz / frequencies[^1] - 0.5))],
                        ys = [.. xs.Select((_, bin) => Cell * (Math.Abs(values[first + bin]) - 0.5) - row)];
                    var back = plot.Add.Rectangle(xs[0], xs[^1], -row - Cell / 2, -row + Cell / 2);
                    (back.FillColor, back.LineWidth) = (Color.FromHex("#F1F3F5"), 0);
                    plot.Curve(xs, ys, Draws.Ink, width: 1);
                    foreach (int bin in Enumerable.Range(0, xs.Length).Where(bin => chances?[first + bin] < Level))
                        plot.Add.Marker(xs[bin], ys[bin], MarkerShape.FilledCircle, 2.5f, Draws.Palette.GetColor(1));
                }

                plot.Bare();
                plot.Axes.Bottom.SetTicks(
                    [.. shown.Select((_, i) => 1.0 * i)],
                    [.. shown.Select(i => Draws.Plain(graph.Names[i]))]
                );
                plot.Axes.Left.SetTicks(
                    [.. shown.Select((_, i) => -1.0 * i)],
                    [.. shown.Select(i => Draws.Plain(graph.Names[i]))]
                );
                plot.Axes.SetLimits(-0.5, shown.Length - 0.5, 0.5 - shown.Length, 0.5);
                plot.Labels(graph.IsDirected ? "From" : "", graph.IsDirected ? "To" : "");
            },
            342,
            342
        );
    }
}
