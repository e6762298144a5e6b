using EegGpu.Connectivity;

namespace EegGpu.Reports.Subjects;

/// <summary>Each measure's graph and matrix, and its spectra, its segments or its strongest links over time.</summary>
internal static class ConnectivityFigures
{
    public const double Level = 0.05;
    public const int Height = 440;

    private const int MostMaps = 4;

    // A matrix has room for about this many names along a side.
    private const int MostNames = 32;

    private const byte Opaque = 255;
    private const byte Pale = 70;

    // Behind the pairs that have no value, so that they differ from the white of a zero.
    private static readonly Color Absent = Color.FromHex("#E4E7EA");

    public static void Add(ConnectivityResult result, Section section)
    {
        if (result.Model is { } model)
        {
            string radius = Phrases.Number(model.SpectralRadius, "F3");
            section.Notes.Add($"The model has order {model.Order} and a spectral radius of {radius}.");
        }

        foreach (var graph in LinkGraph.AllOf(result))
        {
            var measure = graph.Measure;
            section.Figures.Add(Graph(graph));
            section.Figures.Add(Matrix(graph));
            if (measure.HasFrequencies && measure.HasTimes)
                section.Figures.AddRange(graph.Links.Take(MostMaps).Select(link => OverTime(result, graph, link)));
            else if (measure.HasFrequencies)
                section.Figures.Add(LinkSpectra.Of(result, graph));
            else if (measure.HasTimes && result.Times.Count > 0)
                section.Figures.Add(ZeroLagSegments.Of(result, graph));
        }
    }

    private static Figure Graph(LinkGraph graph)
    {
        string caption = $"{graph.Description}.";
        if (graph.Links.Count > 0)
        {
            caption += graph.Measure.IsDirected ? " An arrow runs from driver to driven." : "";
            caption += $" Width shows strength, up to {Phrases.Number(graph.Largest, "G2")}.{graph.SignLegend}";
        }

        return new Figure($"{graph.Name}-graph", caption, new GraphPicture(graph).Draw, Height: Height);
    }

    private static Figure Matrix(LinkGraph graph)
    {
        string marks = graph.Measure.IsTested ? " A dot marks a significant link." : "";
        string caption = $"The {graph.Name} strength of every pair.{marks}";
        return new Figure($"{graph.Name}-matrix", caption, plot => DrawMatrix(plot, graph), Height: Height);
    }

    /// <summary>A column for each source, and a row for each target. An undirected pair is shown once.</summary>
    private static void DrawMatrix(Plot plot, LinkGraph graph)
    {
        int count = graph.Names.Count;
        var strengths = Draws.Grid(count, count, (_, _) => double.NaN);
        List<Coordinates> significant = [];
        foreach (var link in graph.Measure.Links)
        {
            strengths[link.Target, link.Source] = link.Strength;
            if (link.IsSignificant == true)
                significant.Add(new Coordinates(link.Source, -link.Target));
        }

        var extent = new CoordinateRect(-0.5, count - 0.5, 0.5 - count, 0.5);
        plot.Picture(strengths, extent, ScalpPicture.RangeOf(strengths), graph.Name, graph.IsSigned);
        plot.DataBackground.Color = Absent;
        var dots = plot.Add.Markers(significant.ToArray(), MarkerShape.FilledCircle, Math.Min(8, 150f / count));
        dots.MarkerStyle.FillColor = Colors.White;
        dots.MarkerStyle.OutlineColor = Colors.Black;
        dots.MarkerStyle.OutlineWidth = 0.7f;
        plot.HideGrid();
        NameSignals(plot, graph);
        plot.Axes.SetLimits(extent);
    }

    private static void NameSignals(Plot plot, LinkGraph graph)
    {
        const int MostLevel = 8;
        const float LetterWidth = 7;
        int step = (graph.Names.Count - 1) / MostNames + 1;
        string[] names = [.. graph.Names.Where((_, signal) => signal % step == 0)];
        plot.Axes.Bottom.NameTicks(names, step);
        plot.Axes.Left.NameTicks(names, -step);
        plot.YLabel(graph.Measure.IsDirected ? "To" : "");
        plot.Title(graph.Measure.IsDirected ? "From" : "");
        if (names.Length <= MostLevel)
            return;

        // So many names fit only if they are small, and stand upright along the foot.
        var foot = plot.Axes.Bottom;
        plot.Axes.Left.TickLabelStyle.FontSize = foot.TickLabelStyle.FontSize = 10;
        foot.TickLabelStyle.Rotation = -90;
        foot.TickLabelStyle.Alignment = Alignment.MiddleRight;
        foot.MinimumSize = LetterWidth * Math.Min(12, 2 + names.Max(name => name.Length));
    }

    private static Figure OverTime(ConnectivityResult result, LinkGraph graph, Link link)
    {
        string pale = graph.Measure.PValues is null ? "" : Invariant($" Pale where p is {Level} or more.");
        string caption = $"{graph.Name} from {result.Names[link.Source]} to {result.Names[link.Target]}.{pale}";
        string name = $"{graph.Name}-{link.Source + 1}-to-{link.Target + 1}";
        return new Figure(name, caption, plot => DrawOverTime(plot, result, graph, link), Height: 260);
    }

    /// <summary>The links that are drawn share one scale.</summary>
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
        var drawn = graph.Links.Take(MostMaps).SelectMany(one => graph.Measure.Values.Row(one.Source, one.Target));
        double top = drawn.Where(float.IsFinite).Select(value => (double)Math.Abs(value)).Append(Draws.Sliver).Max();
        var picture = Draws.Grid(frequencies.Count, times.Count, (row, time) => At(graph.Measure.Values, row, time));
        var map = plot.Picture(picture, extent, top, graph.Name, signed: drawn.Any(value => value < 0));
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
}
