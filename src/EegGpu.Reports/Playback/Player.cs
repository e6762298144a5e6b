using System.Runtime.InteropServices;
using EegGpu.Connectivity;
using EegGpu.Flow;
using EegGpu.Localization;
using EegGpu.Maps;
using EegGpu.Reports.Subjects;
using EegGpu.Results;

namespace EegGpu.Reports.Playback;

/// <summary>
/// One recording's traces and map, with any flow and connectivity that were computed from the same input.
/// </summary>
internal sealed record Player(Section Source, Reel Reel, ConnectivityResult? Links)
{
    private const int MostPlayers = 6;
    private const int ColourLevels = 256;

    // Added to a frame's peak, so that a frame of zeros is not divided by zero.
    private const double LeastPeak = 1e-300;

    /// <summary>That of the first measure that changes over time, or else of the first.</summary>
    public LinkGraph? Graph { get; } =
        Links is null ? null : LinkGraph.AllOf(Links).MaxBy(candidate => candidate.Measure.HasTimes);

    /// <summary>Empty if the graph does not change.</summary>
    public IReadOnlyList<double> GraphTimes => Graph is { Measure.HasTimes: true } ? Links!.Times : [];

    /// <summary>
    /// A player for each set of results that belong together, shown in the section that has most to play.
    /// </summary>
    public static Player[] Of(IEnumerable<Section> sections)
    {
        var playable = sections
            .GroupBy(Subject)
            .Where(together => together.Any(section => Richness(section.Result) > 0));
        return [.. playable.Take(MostPlayers).Select(ToPlayer)];
    }

    /// <summary>An array's bytes, which the page's script views as a typed array.</summary>
    public static string Pack<T>(ReadOnlySpan<T> values)
        where T : struct => Convert.ToBase64String(MemoryMarshal.AsBytes(values));

    public static double[] Pair(PlanePoint place) => [place.X, place.Y];

    /// <summary>The Data of data.js. Each frame's values are 16-bit shares of that frame's peak.</summary>
    public object Data()
    {
        double[] peaks = [.. Reel.Frames.Select(Reel.Peak)];
        short Share(double volts, int frame) => (short)Math.Round(volts / (peaks[frame] + LeastPeak) * short.MaxValue);
        short[] shares = [.. Reel.Frames.SelectMany((values, frame) => values.Select(volts => Share(volts, frame)))];
        var scale = Enumerable
            .Range(0, ColourLevels)
            .Select(level => Draws.Signed.GetColor(level / (ColourLevels - 1.0)));
        byte[] colours = [.. scale.SelectMany(colour => new[] { colour.R, colour.G, colour.B })];
        return new
        {
            labels = Reel.Labels,
            placed = Reel.Placed,
            range = Reel.Range,
            reference = Reel.Reference,
            averaged = Reel.IsAveraged,
            times = Pack<double>(Reel.Times),
            peaks = Pack<double>(peaks),
            values = Pack<short>(shares),
            electrodes = Reel.Electrodes.Select(Pair),
            solver = Reel.Placed.Length == 0 ? "" : Pack(new BiharmonicSpline(Reel.Electrodes, size: 1).Weights.Values),
            colours = Pack<byte>(colours),
            flow = Source.Result is FlowResult flow ? new FlowLayer(flow, Reel.Times).Data() : null,
            graph = Graph is null ? null : Describe(Graph),
        };
    }

    private static Player ToPlayer(IEnumerable<Section> together)
    {
        var source = together.MaxBy(section => Richness(section.Result))!;
        var links = together.Select(section => section.Result).OfType<ConnectivityResult>();
        return new Player(source, Reel.Of(source), links.MaxBy(result => result.Times.Count > 0));
    }

    /// <summary>Zero for a result with nothing to play.</summary>
    private static int Richness(Result result) =>
        result switch
        {
            FlowResult => 4,
            MapResult => 3,
            LocalizationResult { Fit.Data.Values.Length: > 0, Induced: null } => 2,
            RecordingResult => 1,
            _ => 0,
        };

    /// <summary>
    /// Results belong together when their inputs have one hash, and a recording's own hash joins it to them. Links
    /// between sources go with the sources at the same places.
    /// </summary>
    private static string Subject(Section section)
    {
        string subject = section.Result switch
        {
            LocalizationResult found => Spell(found.Sources.Select(source => source.Position)),
            ConnectivityResult { AreSources: true } links => Spell(links.Positions),
            RecordingResult => FileHash.Of(section.Path),
            var other => other.Provenance.InputSha256,
        };
        return subject == "" ? section.Path : subject;

        static string Spell(IEnumerable<Point3> places) => Pack<Point3>([.. places]);
    }

    private object Describe(LinkGraph graph) =>
        new
        {
            names = graph.Names,
            description = graph.Description,
            directed = graph.Measure.IsDirected,
            placed = graph.IsPlaced,
            times = GraphTimes,
            places = new GraphPicture(graph).Places.Select(Pair),
            links = graph.Links.Select(link => new
            {
                source = link.Source,
                target = link.Target,
                strengths = graph.StrengthsOf(link, GraphTimes.Count).Select(strength => (float)strength),
            }),
        };
}
