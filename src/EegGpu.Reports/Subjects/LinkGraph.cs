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

    // Metres: an adult's head, in which sources are seen from above.
    private const double HeadRadius = 0.09;

    // Signals without positions stand in a ring of this radius.
    private const double RingRadius = 0.8;

    private readonly int count;
    private readonly (string First, string Second)? contrast;

    private LinkGraph(ConnectivityResult result, MeasureResult measure)
    {
        Measure = measure;
        Names = result.Names;
        contrast = result.Provenance.Contrast;
        IsSigned = measure.Links.Any(link => link.Strength < 0);
        var known = measure.Links.Where(link => double.IsFinite(link.Strength));
        Link[] all = [.. known.Where(link => link.IsSignificant ?? link.Strength != 0)];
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

    /// <summary>The size of the strongest. It is above zero.</summary>
    public double Largest => Links.Select(link => Math.Abs(link.Strength)).Append(Draws.Sliver).Max();

    /// <summary>Whether any strength is negative, as a correlation or a difference of two conditions can be.</summary>
    public bool IsSigned { get; }

    /// <summary>For the end of a caption.</summary>
    public string SignLegend =>
        (IsSigned, Measure.Measure) switch
        {
            _ when contrast is var (first, second) => $" Each is its strength in '{first}' less that in '{second}'."
                + (IsSigned ? " Red is positive, and blue negative." : ""),
            (false, _) => "",

            // Its sign turns with the order of a pair.
            (_, Connectivity.Measure.ImaginaryCoherence) =>
                " Red is positive and blue negative, from a pair's column in the matrix to its row.",
            _ => " Red is positive, and blue negative.",
        };

    /// <summary>How many links the measure found.</summary>
    public string Tally => Describe(shown: "");

    /// <summary>The same, and how many of them are drawn.</summary>
    public string Description => Describe(count > Links.Count ? $", of which the strongest {Links.Count}" : "");

    /// <summary>A graph for each measure, in the order of their names.</summary>
    public static IEnumerable<LinkGraph> AllOf(ConnectivityResult result) =>
        result
            .Measures.Select(measure => new LinkGraph(result, measure))
            .OrderBy(graph => graph.Name, StringComparer.Ordinal);

    /// <summary>A link's mean over frequency at each of so many times; with none, its one strength.</summary>
    public double[] StrengthsOf(Link link, int times)
    {
        if (times == 0)
            return [link.Strength];
        float[] values = Measure.Values.Row(link.Source, link.Target);
        var bins = Enumerable.Range(0, values.Length / times);
        double MeanAt(int time) => bins.Average(bin => (double)values[bin * times + time]);
        return [.. Enumerable.Range(0, times).Select(MeanAt).Select(mean => double.IsFinite(mean) ? mean : 0)];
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

    private string Describe(string shown)
    {
        int withheld = Measure.Links.Count(link => link.IsWithheld);
        string doubted = withheld > 0 ? $", and {withheld} withheld for a cause that the warnings give" : "";
        string kind = Measure.IsTested ? "significant link" : "untested link";
        string none = Measure.IsTested ? "no significant link" : "no link";
        return $"{Name}: {(count == 0 ? none : Wording.Count(count, kind))}{shown}{doubted}";
    }
}
