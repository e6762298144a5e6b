using EegGpu.Connectivity;
using EegGpu.Maps;
using EegGpu.Recordings;

namespace EegGpu.Reports.Subjects;

/// <summary>
/// A measure's strongest links, among the significant ones if they were tested, with a place on the head for each
/// signal. Lengths are in radii of the head.
/// </summary>
internal sealed class LinkGraph
{
    private const int MostLinks = 40;

    // With more signals than this, marks are small and only the linked ones are named.
    private const int MostRoomy = 20;

    // Metres: an adult's head, in which sources are seen from above.
    private const double HeadRadius = 0.09;

    // Signals without positions stand in a ring of this radius.
    private const double RingRadius = 0.8;

    // A link stops short of its signals, and keeps to its own right, so that a pair's two directions lie apart.
    private const double EndGap = 0.05;
    private const double SideStep = 0.025;

    private const double ArrowLength = 0.1;
    private const double ArrowHalfWidth = 0.035;

    private readonly int count;

    private LinkGraph(ConnectivityResult result, MeasureResult measure)
    {
        Measure = measure;
        Names = result.Names;
        Link[] all = [.. measure.Links.Where(link => link.IsSignificant ?? link.Strength != 0)];
        count = all.Length;
        Links = [.. all.Take(MostLinks)];
        IsPlaced = result.Positions.All(position => double.IsFinite(position.X));
        Places = IsPlaced ? OnHead(result) : InRing(Names.Count);
    }

    public MeasureResult Measure { get; }

    public string Name => Wording.Name(Measure.Measure);

    public IReadOnlyList<string> Names { get; }

    /// <summary>If not, the signals stand in a ring.</summary>
    public bool IsPlaced { get; }

    public IReadOnlyList<PlanePoint> Places { get; }

    /// <summary>Strongest first.</summary>
    public IReadOnlyList<Link> Links { get; }

    public string Description
    {
        get
        {
            int withheld = Measure.Links.Count(link => link.IsWithheld);
            string doubted = withheld > 0 ? $", and {withheld} withheld for a cause that the warnings give" : "";
            if (count == 0)
                return $"{Name}: no significant link{doubted}";
            string all = Wording.Count(count, Measure.IsTested ? "significant link" : "untested link");
            string shown = count > Links.Count ? $", of which the strongest {Links.Count}" : "";
            return $"{Name}: {all}{shown}{doubted}";
        }
    }

    /// <summary>A graph for each measure, in the order of their names.</summary>
    public static IEnumerable<LinkGraph> AllOf(ConnectivityResult result) =>
        result
            .Measures.Select(measure => new LinkGraph(result, measure))
            .OrderBy(graph => graph.Name, StringComparer.Ordinal);

    public void Draw(Plot plot)
    {
        foreach (var link in Links.Reverse())
            DrawLink(plot, link);
        for (int signal = 0; signal < Places.Count; signal++)
            DrawSignal(plot, signal);
        plot.Bare();
        plot.Axes.SetLimits(-1.1, 1.1, -1.1, 1.1);
        if (IsPlaced)
            plot.Head();
    }

    private static IReadOnlyList<PlanePoint> OnHead(ConnectivityResult result)
    {
        static PlanePoint FromAbove(Point3 position) => new(position.X / HeadRadius, position.Y / HeadRadius);
        if (result.AreSources || result.Names.Count < ScalpPlane.LeastElectrodes)
            return [.. result.Positions.Select(FromAbove)];

        var channels = result.Names.Zip(result.Positions, (name, position) => new Channel(name, Position: position));
        return new ScalpPlane([.. channels]).Places;
    }

    /// <summary>Clockwise from the top.</summary>
    private static PlanePoint[] InRing(int signals)
    {
        PlanePoint PlaceOf(int signal)
        {
            double halfTurns = 2.0 * signal / signals;
            return new PlanePoint(RingRadius * double.SinPi(halfTurns), RingRadius * double.CosPi(halfTurns));
        }

        return [.. Enumerable.Range(0, signals).Select(PlaceOf)];
    }

    private void DrawLink(Plot plot, Link link)
    {
        var from = Places[link.Source];
        var to = Places[link.Target];
        double length = from.DistanceTo(to) + Draws.Sliver;
        double towardX = (to.X - from.X) / length;
        double towardY = (to.Y - from.Y) / length;
        double side = Measure.IsDirected ? SideStep : 0;
        Coordinates At(double along, double right = 0) =>
            new(
                from.X + along * towardX + (side + right) * towardY,
                from.Y + along * towardY - (side + right) * towardX
            );

        var colour = Draws.Palette.GetColor(0).WithAlpha(0.85);
        double tip = length - EndGap;
        double share = Math.Abs(link.Strength / Links[0].Strength);
        plot.Line(At(EndGap), At(tip - 2 * side), colour, width: (float)(0.6 + 3 * share));
        if (!Measure.IsDirected)
            return;
        var arrow = plot.Add.Polygon([
            At(tip),
            At(tip - ArrowLength, ArrowHalfWidth),
            At(tip - ArrowLength, -ArrowHalfWidth),
        ]);
        arrow.FillColor = colour;
        arrow.LineWidth = 0;
    }

    private void DrawSignal(Plot plot, int signal)
    {
        var place = Places[signal];
        bool isCrowded = Names.Count > MostRoomy;
        plot.Add.Marker(place.X, place.Y, MarkerShape.FilledCircle, size: isCrowded ? 4 : 8, Draws.Ink);
        if (isCrowded && !Links.Any(link => link.Source == signal || link.Target == signal))
            return;

        // The name stands outward from its signal, and above one at the very centre.
        const double Nudge = 1e-6;
        double x = place.X + 0.12 * place.X / (place.Radius + Nudge);
        double y = place.Y + 0.1 * (place.Y + Nudge) / (place.Radius + Nudge);
        plot.Write(Names[signal], x, y, size: isCrowded ? 9 : 12);
    }
}
