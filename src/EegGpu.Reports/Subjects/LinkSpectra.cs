using EegGpu.Connectivity;

namespace EegGpu.Reports.Subjects;

/// <summary>A measure against frequency, with a column for each source and a row for each target.</summary>
internal sealed class LinkSpectra
{
    private const int MostSignals = 6;
    private const float Gap = 9;

    private static readonly Area Grid = new(52, 40, 416, 352);
    private static readonly Color Ground = Color.FromHex("#F4F6F8");

    private readonly ConnectivityResult result;
    private readonly LinkGraph graph;
    private readonly int[] shown;
    private readonly double bottom;
    private readonly double top;

    private LinkSpectra(ConnectivityResult result, LinkGraph graph)
    {
        this.result = result;
        this.graph = graph;
        var linked = graph.Links.SelectMany(link => new[] { link.Source, link.Target });
        shown = [.. linked.Union(Enumerable.Range(0, result.Names.Count)).Take(MostSignals).Order()];

        var drawn = Cells().SelectMany(cell => SpectrumOf(cell.Row, cell.Column)).Where(double.IsFinite).ToArray();
        top = 1.05 * drawn.Select(Math.Abs).Append(Draws.Sliver).Max();
        bottom = drawn.Any(value => value < 0) ? -top : 0;
    }

    private MeasureResult Measure => graph.Measure;

    /// <summary>An undirected measure needs only the lower triangle, which has no first row.</summary>
    private int FirstRow => Measure.IsDirected ? 0 : 1;

    private int Side => shown.Length - FirstRow;

    public static Figure Of(ConnectivityResult result, LinkGraph graph)
    {
        var spectra = new LinkSpectra(result, graph);
        string which = spectra.shown.Length < result.Names.Count ? " of the most linked signals" : "";
        string marks = graph.Measure.PValues is null
            ? ""
            : Invariant($" On significant links, orange marks p under {ConnectivityFigures.Level}.");
        string caption = $"{graph.Name} spectra{which}, all on one scale.{marks}";
        return new Figure($"{graph.Name}-spectra", caption, spectra.Panels(), Height: ConnectivityFigures.Height);
    }

    private IEnumerable<(int Row, int Column)> Cells() =>
        from row in Enumerable.Range(0, shown.Length)
        from column in Enumerable.Range(0, shown.Length)
        where Measure.IsDirected ? column != row : column < row
        select (row, column);

    private double[] SpectrumOf(int row, int column) =>
        Array.ConvertAll(Measure.Values.Row(shown[column], shown[row]), value => (double)value);

    private Area AreaOf(int row, int column) => Grid.Cell(row - FirstRow, column, Side, Side, Gap, Gap);

    private IEnumerable<Panel> Panels()
    {
        foreach (var (row, column) in Cells())
            yield return new Panel(AreaOf(row, column), plot => DrawSpectrum(plot, row, column));
        yield return Panel.Overlay(Figure.HalfWidth, ConnectivityFigures.Height, DrawNames);
    }

    private void DrawSpectrum(Plot plot, int row, int column)
    {
        var frequencies = result.Frequencies;
        double[] values = SpectrumOf(row, column);
        plot.HideGrid();
        plot.DataBackground.Color = Ground;
        if (bottom < 0)
            plot.Line(new(0, 0), new(frequencies[^1], 0), Colors.Gray, width: 0.6f);
        plot.Curve(frequencies, values, Draws.Ink, width: 1.2f);
        float[]? pValues = PValuesToMark(shown[column], shown[row]);
        foreach (int bin in Enumerable.Range(0, values.Length).Where(bin => pValues?[bin] < ConnectivityFigures.Level))
            plot.Add.Marker(frequencies[bin], values[bin], MarkerShape.FilledCircle, 3, Draws.Palette.GetColor(1));

        // The numbers stand at the outermost plot of each row and column.
        bool isLeftmost = column == Cells().Where(cell => cell.Row == row).Min(cell => cell.Column);
        bool isLowest = row == Cells().Where(cell => cell.Column == column).Max(cell => cell.Row);
        int most = Side > 3 ? 3 : 5;
        plot.Axes.SetLimits(0, frequencies[^1] + Draws.Sliver, bottom, top);
        plot.Axes.Left.RoundTicks(bottom, top, most + 1, isLeftmost);
        plot.Axes.Bottom.RoundTicks(0, frequencies[^1], most, isLowest);
    }

    /// <summary>Null unless the link is significant, since chance alone marks one frequency in twenty.</summary>
    private float[]? PValuesToMark(int source, int target)
    {
        static bool Joins(Link link, int from, int to) => link.Source == from && link.Target == to;
        bool IsPair(Link link) => Joins(link, source, target) || (!Measure.IsDirected && Joins(link, target, source));
        bool isSignificant = Measure.Links.Any(link => link.IsSignificant == true && IsPair(link));
        return isSignificant ? Measure.PValues?.Row(source, target) : null;
    }

    private void DrawNames(Plot plot)
    {
        for (int place = 0; place < Side; place++)
        {
            var area = AreaOf(place + FirstRow, place);
            float headRoom = (Measure.IsDirected ? Grid.Top : area.Top) - 10;
            plot.Write(result.Names[shown[place]], area.Middle, headRoom);
            float end = Measure.IsDirected ? Grid.Right : area.Right;
            var target = plot.Write(result.Names[shown[place + FirstRow]], end + 4, area.Top + area.Height / 3);
            target.LabelAlignment = Alignment.MiddleLeft;
        }

        if (Measure.IsDirected)
            plot.Write("From the column, to the row", Grid.Middle, y: 11, size: 13);
        plot.Write("Frequency (Hz)", Grid.Middle, Grid.Bottom + 34, size: 13);
        plot.Write(graph.Name, x: 8, Grid.Top + Grid.Height / 2, size: 13).LabelRotation = -90;
    }
}
