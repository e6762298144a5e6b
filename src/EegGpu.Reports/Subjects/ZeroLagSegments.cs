using EegGpu.Connectivity;
using EegGpu.Maps;

namespace EegGpu.Reports.Subjects;

/// <summary>The zero-lag graph of each segment, as a sheet of small heads.</summary>
internal static class ZeroLagSegments
{
    private const int MostSegments = 12;
    private const int MostLinks = 60;
    private const int Columns = 3;
    private const int RowHeight = 180;
    private const float TitleHeight = 20;

    public static Figure Of(ConnectivityResult result, LinkGraph graph)
    {
        var values = graph.Measure.Values;
        var pairs = graph.Measure.Links.Where(link => link.Strength != 0).ToArray();
        DrawnLink[] LinksIn(int segment) =>
            [
                .. pairs
                    .Select(link => new DrawnLink(link.Source, link.Target, values[link.Source, link.Target, segment]))
                    .Where(link => link.Strength != 0)
                    .OrderByDescending(link => Math.Abs(link.Strength)),
            ];

        var all = Enumerable.Range(0, result.Times.Count);
        double Total(int segment) => pairs.Sum(link => Math.Abs(values[link.Source, link.Target, segment]));
        int[] shown = [.. all.OrderByDescending(Total).Take(MostSegments).Order()];
        string which = shown.Length < result.Times.Count ? $"the {shown.Length} most linked segments" : "each segment";
        string caption =
            $"The zero-lag graph of {which}, by its middle time, with up to {MostLinks} links. Width shows the "
            + $"correlation; with trials, its mean.{graph.SignLegend}";
        int rows = (shown.Length + Columns - 1) / Columns;
        var segments = shown.Select(segment => (result.Times[segment], LinksIn(segment))).ToArray();
        return new Figure("zero-lag-segments", caption, Panels(graph, segments, rows), Height: rows * RowHeight);
    }

    private static IEnumerable<Panel> Panels(LinkGraph graph, (double Time, DrawnLink[] Links)[] segments, int rows)
    {
        var sheet = new Area(0, 0, Figure.HalfWidth, rows * RowHeight);
        Area CellOf(int index) => sheet.Cell(index / Columns, index % Columns, rows, Columns);
        var strengths = segments.SelectMany(segment => segment.Links).Select(link => Math.Abs(link.Strength));
        double largest = strengths.Append(Draws.Sliver).Max();
        foreach (var (index, segment) in segments.Index())
        {
            var cell = CellOf(index);
            var below = cell with { Top = cell.Top + TitleHeight, Height = cell.Height - TitleHeight };
            yield return new Panel(below, plot => Draw(plot, graph, segment.Links, largest));
        }

        yield return Panel.Overlay(Figure.HalfWidth, rows * RowHeight, plot =>
        {
            foreach (var (index, segment) in segments.Index())
                plot.Write(Phrases.Time(segment.Time), CellOf(index).Middle, CellOf(index).Top + TitleHeight / 2, 13);
        });
    }

    private static void Draw(Plot plot, LinkGraph graph, DrawnLink[] links, double largest)
    {
        static Coordinates At(PlanePoint place) => new(place.X, place.Y);
        foreach (var link in links.Take(MostLinks).Reverse())
        {
            double share = Math.Abs(link.Strength) / largest;
            var colour = GraphPicture.ColourOf(link.Strength, graph.IsSigned).WithAlpha(0.2 + 0.7 * share);
            plot.Line(At(graph.Places[link.Source]), At(graph.Places[link.Target]), colour, (float)(0.3 + 2 * share));
        }

        plot.Add.Markers(graph.Places.Select(At).ToArray(), MarkerShape.FilledCircle, size: 3, Draws.Ink);
        plot.Head(outline: graph.IsPlaced ? 1.2f : 0);
    }
}
