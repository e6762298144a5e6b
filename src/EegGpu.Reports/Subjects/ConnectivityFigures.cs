using EegGpu.Connectivity;

namespace EegGpu.Reports.Subjects;

/// <summary>Each measure's graph, and its spectra or its strongest links over time.</summary>
internal static class ConnectivityFigures
{
    private const int MostSignals = 6;
    private const int MostMaps = 4;
    private const double Level = 0.05;

    // The share of its square that a small spectrum fills.
    private const double Cell = 0.86;

    private const byte Opaque = 255;
    private const byte Pale = 70;

    private static readonly string LevelText = Invariant($"{Level}");

    public static void Add(ConnectivityResult result, Section section)
    {
        if (result.Model is { } model)
            section.Notes.Add(
                Invariant($"The model has order {model.Order} and a spectral radius of {model.SpectralRadius:F3}.")
            );
        foreach (var graph in LinkGraph.AllOf(result))
        {
            var measure = graph.Measure;
            string arrows = measure.IsDirected ? " An arrow runs from driver to driven." : "";
            string caption = $"{graph.Description}.{arrows} Width shows strength.";
            section.Figures.Add(Square($"{graph.Name}-graph", caption, graph.Draw));
            if (measure.HasFrequencies && measure.HasTimes)
                section.Figures.AddRange(graph.Links.Take(MostMaps).Select(link => OverTime(result, graph, link)));
            else if (measure.HasFrequencies)
                section.Figures.Add(Spectra(result, graph));
        }
    }

    private static Figure Square(string name, string caption, Action<Plot> draw) =>
        new(name, caption, draw, Figure.ThirdWidth, Figure.ThirdWidth);

    /// <summary>The most that a measure can be. Granger causality has no bound, and takes the most drawn.</summary>
    private static double TopOfScale(MeasureResult measure, IEnumerable<double> drawn) =>
        measure.Measure switch
        {
            Measure.Gopdc => 0.5,
            Measure.SpectralGranger => Math.Max(Draws.Sliver, drawn.Max()),
            _ => 1,
        };

    /// <summary>Null unless the link is significant, since chance alone marks one frequency in twenty.</summary>
    private static float[]? PValuesToMark(MeasureResult measure, int source, int target)
    {
        static bool Joins(Link link, int from, int to) => link.Source == from && link.Target == to;
        bool IsPair(Link link) => Joins(link, source, target) || (!measure.IsDirected && Joins(link, target, source));
        bool isSignificant = measure.Links.Any(link => link.IsSignificant == true && IsPair(link));
        return isSignificant ? measure.PValues?.Row(source, target) : null;
    }

    private static Figure OverTime(ConnectivityResult result, LinkGraph graph, Link link)
    {
        string pale = graph.Measure.PValues is null ? "" : $" Pale where p is {LevelText} or more.";
        string caption = $"{graph.Name} from {result.Names[link.Source]} to {result.Names[link.Target]}.{pale}";
        string name = $"{graph.Name}-{link.Source + 1}-to-{link.Target + 1}";
        return new Figure(
            name,
            caption,
            plot => DrawOverTime(plot, result, graph, link),
            Figure.ThirdWidth,
            Height: 260
        );
    }

    private static void DrawOverTime(Plot plot, ConnectivityResult result, LinkGraph graph, Link link)
    {
        var frequencies = result.Frequencies;
        var times = result.Times;
        double At(NdArray<float> values, int row, int time) =>
            values[link.Source, link.Target, frequencies.Count - 1 - row, time];

        double halfBin = frequencies.Count > 1 ? (frequencies[1] - frequencies[0]) / 2 : 0.5;
        var extent = new CoordinateRect(
            times[0],
            times[^1] + Draws.Sliver,
            frequencies[0] - halfBin,
            frequencies[^1] + halfBin
        );
        var picture = Draws.Grid(frequencies.Count, times.Count, (row, time) => At(graph.Measure.Values, row, time));
        var map = plot.Picture(picture, extent, TopOfScale(graph.Measure, picture.Cast<double>()), graph.Name);
        if (graph.Measure.PValues is { } pValues)
        {
            map.AlphaMap = new byte[frequencies.Count, times.Count];
            for (int row = 0; row < frequencies.Count; row++)
            {
                for (int time = 0; time < times.Count; time++)
                    map.AlphaMap[row, time] = At(pValues, row, time) < Level ? Opaque : Pale;
            }

            map.Update();
        }

        plot.Labels("Time (s)", "Frequency (Hz)");
    }

    private static Figure Spectra(ConnectivityResult result, LinkGraph graph)
    {
        var linked = graph.Links.SelectMany(link => new[] { link.Source, link.Target });
        int[] shown = [.. linked.Union(Enumerable.Range(0, result.Names.Count)).Take(MostSignals).Order()];
        var drawn = shown.SelectMany(source => shown.SelectMany(target => graph.Measure.Values.Row(source, target)));
        double top = TopOfScale(graph.Measure, drawn.Select(value => (double)value));
        string which = shown.Length < result.Names.Count ? " of the most linked signals" : "";
        string scales =
            Invariant($"Each runs from 0 to {result.Frequencies[^1]:0.#} Hz, ")
            + Invariant($"and from 0 to {top:G2} in size.");
        string marks = graph.Measure.PValues is null ? "" : $" On significant links, orange marks p under {LevelText}.";
        string caption = $"{graph.Name} spectra{which}. {scales}{marks}";
        return Square($"{graph.Name}-spectra", caption, plot => DrawSpectra(plot, result, graph.Measure, shown, top));
    }

    /// <summary>A column for each source, and a row for each target.</summary>
    private static void DrawSpectra(
        Plot plot,
        ConnectivityResult result,
        MeasureResult measure,
        int[] shown,
        double top
    )
    {
        foreach (var (column, source) in shown.Index())
        {
            foreach (var (row, target) in shown.Index().Where(other => other.Item != source))
            {
                var middle = new Coordinates(column, -row);
                double[] sizes = [.. measure.Values.Row(source, target).Select(value => Math.Abs(value) / top)];
                DrawSpectrum(plot, middle, result.Frequencies, sizes, PValuesToMark(measure, source, target));
            }
        }

        string[] names = [.. shown.Select(signal => result.Names[signal])];
        plot.Bare();
        plot.Axes.Bottom.NameTicks(names, step: 1);
        plot.Axes.Left.NameTicks(names, step: -1);
        plot.Axes.SetLimits(-0.5, shown.Length - 0.5, 0.5 - shown.Length, 0.5);
        plot.Labels(measure.IsDirected ? "From" : "", measure.IsDirected ? "To" : "");
    }

    private static void DrawSpectrum(
        Plot plot,
        Coordinates middle,
        IReadOnlyList<double> frequencies,
        double[] sizes,
        float[]? pValues
    )
    {
        double[] xs = [.. frequencies.Select(hertz => middle.X + Cell * (hertz / frequencies[^1] - 0.5))];
        double[] ys = [.. sizes.Select(size => middle.Y + Cell * (size - 0.5))];
        var background = plot.Add.Rectangle(xs[0], xs[^1], middle.Y - Cell / 2, middle.Y + Cell / 2);
        background.FillColor = Color.FromHex("#F1F3F5");
        background.LineWidth = 0;
        plot.Curve(xs, ys, Draws.Ink, width: 1);
        foreach (int bin in Enumerable.Range(0, xs.Length).Where(bin => pValues?[bin] < Level))
            plot.Add.Marker(xs[bin], ys[bin], MarkerShape.FilledCircle, size: 2.5f, Draws.Palette.GetColor(1));
    }
}
