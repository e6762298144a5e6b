using EegGpu.Maps;

namespace EegGpu.Reports.Subjects;

/// <summary>A link as it is drawn, between two signals.</summary>
internal readonly record struct DrawnLink(int Source, int Target, double Strength);

/// <summary>
/// Links between named discs on a head. The discs are drawn last and kept apart, so that nothing covers a name. Lengths
/// are in radii of the head.
/// </summary>
internal sealed class GraphPicture
{
    // With more named signals than this, discs and names are small.
    private const int MostRoomy = 20;
    private const double RoomyRadius = 0.095;
    private const double CrowdedRadius = 0.068;

    // Centres stay this many radii of a disc apart, which leaves room for an arrow between roomy ones.
    private const double RoomySpacing = 4;
    private const double CrowdedSpacing = 2.2;

    // A disc holds a name of this many letters. A longer one lies on a white ground of its own.
    private const int MostLetters = 4;

    // A directed link keeps to its own right, so that a pair's two directions lie apart.
    private const double SideStep = 0.028;
    private const double ArrowLength = 0.08;
    private const double ArrowHalfWidth = 0.03;

    private const double Room = 1.15;

    private readonly LinkGraph graph;
    private readonly int[] named;
    private readonly PlanePoint[] places;

    public GraphPicture(LinkGraph graph)
    {
        this.graph = graph;
        bool IsLinked(int signal) => graph.Links.Any(link => link.Source == signal || link.Target == signal);
        named =
        [
            .. Enumerable.Range(0, graph.Names.Count).Where(one => graph.Names.Count <= MostRoomy || IsLinked(one)),
        ];
        places = Spacing.Apart(graph.Places, named, Radius * (IsCrowded ? CrowdedSpacing : RoomySpacing));
    }

    /// <summary>Where each signal is drawn.</summary>
    public IReadOnlyList<PlanePoint> Places => places;

    private bool IsCrowded => graph.Names.Count > MostRoomy;

    private double Radius => IsCrowded ? CrowdedRadius : RoomyRadius;

    /// <summary>Red and blue if the measure takes both signs, as on a map; and else one colour.</summary>
    public static Color ColourOf(double strength, bool isSigned) =>
        isSigned ? Draws.SignedColour(strength < 0 ? -0.9 : 0.9) : Draws.Palette.GetColor(0);

    /// <summary>The graph's own links, at their strengths.</summary>
    public void Draw(Plot plot) =>
        Draw(plot, graph.Links.Select(link => new DrawnLink(link.Source, link.Target, link.Strength)), graph.Largest);

    /// <summary>Some links, with the strength that is drawn widest.</summary>
    public void Draw(Plot plot, IEnumerable<DrawnLink> links, double largest)
    {
        if (graph.IsPlaced)
            plot.Head(marksSides: true);
        foreach (var (place, drawn) in graph.Places.Zip(places))
        {
            plot.Line(new(place.X, place.Y), new(drawn.X, drawn.Y), Colors.Gray, width: 0.7f);
            plot.Add.Marker(place.X, place.Y, MarkerShape.FilledCircle, size: 4, Colors.Gray);
        }

        foreach (var link in links.OrderBy(link => Math.Abs(link.Strength)))
            DrawLink(plot, link, share: Math.Abs(link.Strength) / largest);
        foreach (int signal in named)
            DrawSignal(plot, signal);

        double reach = places.Select(place => Math.Max(Math.Abs(place.X), Math.Abs(place.Y)) + 1.2 * Radius).Max();
        double room = Math.Max(Room, reach);
        plot.Bare();
        plot.Axes.SetLimits(-room, room, -room, room);
        plot.Axes.SquareUnits();
    }

    private void DrawLink(Plot plot, DrawnLink link, double share)
    {
        var from = places[link.Source];
        var to = places[link.Target];
        double length = from.DistanceTo(to) + Draws.Sliver;
        double towardX = (to.X - from.X) / length;
        double towardY = (to.Y - from.Y) / length;
        bool isDirected = graph.Measure.IsDirected;
        double side = isDirected ? SideStep : 0;
        Coordinates At(double along, double right = 0) =>
            new(
                from.X + along * towardX + (side + right) * towardY,
                from.Y + along * towardY - (side + right) * towardX
            );

        var colour = ColourOf(link.Strength, graph.IsSigned).WithAlpha(0.3 + 0.6 * Math.Min(1, share));
        double tip = length - Radius;
        plot.Line(At(0), At(isDirected ? tip - ArrowLength : length), colour, width: (float)(0.6 + 3.4 * share));
        if (!isDirected)
            return;
        double halfWidth = ArrowHalfWidth * (0.7 + 0.5 * share);
        var arrow = plot.Add.Polygon([At(tip), At(tip - ArrowLength, halfWidth), At(tip - ArrowLength, -halfWidth)]);
        arrow.FillColor = colour;
        arrow.LineWidth = 0;
    }

    private void DrawSignal(Plot plot, int signal)
    {
        var place = places[signal];
        var disc = plot.Add.Circle(place.X, place.Y, Radius);
        disc.FillColor = Colors.White;
        disc.LineColor = Draws.Ink;
        disc.LineWidth = 0.8f;
        var name = plot.Write(graph.Names[signal], place.X, place.Y, size: IsCrowded ? 10 : 13);
        if (graph.Names[signal].Length > MostLetters)
            name.LabelBackgroundColor = Colors.White;
    }
}
