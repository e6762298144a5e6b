using EegGpu.Reports.Subjects;

namespace EegGpu.Reports.Playback;

/// <summary>The pictures of a movie: a player's scalp map, with its graph beside it if it has one.</summary>
internal sealed class MovieFrames
{
    // All are even, as MP4 needs.
    private const int MapWidth = 540;
    private const int GraphWidth = 440;
    private const int Height = 500;

    private static readonly Area MapArea = new(10, 34, 430, 430);
    private static readonly Area Bar = new(452, 100, 12, 300);
    private static readonly Area GraphArea = MapArea with { Left = MapWidth };

    private readonly Player player;
    private readonly ScalpPicture scalp;
    private readonly double range;
    private readonly string reference;
    private readonly GraphPicture? graph;

    // [link][time of the graph]
    private readonly double[][] strengths = [];

    public MovieFrames(Player player)
    {
        this.player = player;
        scalp = new ScalpPicture(player.Reel.Electrodes);
        range = 1e6 * player.Reel.Range;
        reference = player.Reel.Reference;
        if (player.Graph is not { } links)
            return;
        graph = new GraphPicture(links);
        strengths = [.. links.Links.Select(link => links.StrengthsOf(link, player.GraphTimes.Count))];
    }

    private int Width => MapWidth + (graph is null ? 0 : GraphWidth);

    public Figure At(int frame) => new(Name: "", Caption: "", Panels(frame), Width, Height);

    private IEnumerable<Panel> Panels(int frame)
    {
        var reel = player.Reel;
        var map = scalp.Map(reel.Placed.Select(row => 1e6 * reel.Frames[frame][row]));
        yield return new Panel(MapArea, plot => scalp.Draw(plot, map, range));
        yield return ScalpPicture.ColourBar(Bar, range, "Potential (µV)");
        if (graph is not null)
            yield return new Panel(GraphArea, plot => DrawGraph(plot, graph, reel.Times[frame]));
        yield return Panel.Overlay(Width, Height, plot => DrawTitles(plot, reel.Times[frame]));
    }

    /// <summary>The latest graph at or before the time, as in the page's player.</summary>
    private void DrawGraph(Plot plot, GraphPicture picture, double time)
    {
        int latest = Math.Max(0, player.GraphTimes.Count(graphTime => graphTime <= time) - 1);
        var links = player.Graph!.Links.Zip(strengths, (link, own) =>
            new DrawnLink(link.Source, link.Target, own[latest])
        );
        double largest = strengths.SelectMany(own => own).Select(Math.Abs).Append(Draws.Sliver).Max();
        picture.Draw(plot, links.Where(link => link.Strength != 0), largest);
    }

    private void DrawTitles(Plot plot, double time)
    {
        const int FromEdge = 18;
        plot.Write(Invariant($"{time:F3} s"), MapArea.Middle, FromEdge, size: 16);
        plot.Write($"Against {reference}", MapArea.Middle, Height - FromEdge);
        if (player.Graph is { } links)
        {
            string when = player.GraphTimes.Count > 0 ? "at this time" : "over all the time";
            plot.Write($"{links.Name}, {when}", GraphArea.Middle, Height - FromEdge);
        }
    }
}
