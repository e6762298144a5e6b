using System.Runtime.InteropServices;
using EegGpu.Maps;
using EegGpu.Numerics;
using EegGpu.Reports.Subjects;
using EegGpu.Storage;

namespace EegGpu.Reports.Playback;

/// <summary>One recording's traces and map, with any flow and connectivity that were computed from the same input.</summary>
internal sealed record Player(Section Source, Reel Reel, string? LinksPath)
{
    private const int MostPlayers = 6,
        ArrowsAcross = 16;

    private static readonly string[] Preference = ["flow/vectors", "maps", "fit", "recording"];

    /// <summary>Results belong together when their inputs have one hash; a recording's own hash joins it to them. Links between sources go with those sources.</summary>
    public static Player[] Of(IEnumerable<Section> sections) =>
        [
            .. sections
                .Select(section =>
                {
                    using var input = StoredRecording.Open(section.Path);
                    int rank = Array.FindIndex(Preference, group => input.Has(group.Split('/')[0]) && input.Has(group));
                    string key =
                        (
                            input.Has("sources") ? "sources/positions"
                            : input.Has("links") && input.Text("connectivity", "signals") == "sources"
                                ? "connectivity/positions"
                            : null
                        )
                            is { } places
                            ? string.Join(
                                ' ',
                                input.Numbers(places).Select(place => $"{place}").DefaultIfEmpty(section.Path)
                            )
                        : input.Has("recording") ? Provenance.Hash([section.Path]).GetAwaiter().GetResult()
                        : input.Text("", "input_sha256") ?? section.Path;
                    return (
                        Section: section,
                        Key: key,
                        Rank: rank,
                        Links: !input.Has("links") ? 0
                        : input.Shape("connectivity/times")[0] > 0 ? 2
                        : 1
                    );
                })
                .GroupBy(file => file.Key)
                .Where(group => group.Any(file => file.Rank >= 0))
                .Take(MostPlayers)
                .Select(group =>
                {
                    var source = group.Where(file => file.Rank >= 0).MinBy(file => file.Rank).Section;
                    return new Player(
                        source,
                        new Reel(source.Path),
                        group
                            .Where(file => file.Links > 0)
                            .OrderByDescending(file => file.Links)
                            .Select(file => file.Section.Path)
                            .FirstOrDefault()
                    );
                }),
        ];

    /// <summary>What player.js reads. Each frame's values are 16-bit shares of that frame's peak.</summary>
    public object Data()
    {
        double[] peaks = [.. Reel.Frames.Select(frame => frame.Max(Math.Abs))];
        PlanePoint[] places = [.. Reel.Placed.Select(row => Reel.Electrodes[row])];
        return new
        {
            Reel.Labels,
            Reel.Placed,
            Reel.Range,
            times = Pack<double>(Reel.Times),
            peaks = Pack<double>(peaks),
            values = Pack<short>([
                .. Reel.Frames.SelectMany(
                    (frame, i) => frame.Select(volts => (short)Math.Round(volts / (peaks[i] + 1e-300) * short.MaxValue))
                ),
            ]),
            electrodes = places.Select(place => new[] { place.X, place.Y }),
            solver = places.Length == 0 ? "" : Pack<double>(Biharmonic.Solver(places).AsColumnMajorArray()),
            colours = Pack<byte>([
                .. Enumerable
                    .Range(0, 256)
                    .Select(level => Draws.Signed.GetColor(level / 255.0))
                    .SelectMany(colour => new[] { colour.R, colour.G, colour.B }),
            ]),
            flow = Flow(),
            graph = Graph(),
        };
    }

    private static string Pack<T>(T[] values)
        where T : struct => Convert.ToBase64String(MemoryMarshal.AsBytes(values.AsSpan()));

    private object? Flow()
    {
        using var input = StoredRecording.Open(Source.Path);
        if (!input.Has("flow"))
            return null;
        var (times, slabs, across) = (
            input.Numbers("flow/times"),
            input.Slabs("flow/vectors"),
            (int)input.Shape("flow/vectors")[1]
        );
        var cells = new EegGpu.Flow.CellGrid(
            new FrameLayout((int)(input.Number("maps", "size") ?? 0)),
            (int)(input.Number("flow", "block") ?? 0)
        );
        int step = (across - 1) / ArrowsAcross + 1;
        int[] shown =
        [
            .. Enumerable
                .Range(0, cells.Count)
                .Where(cell =>
                    cell / across % step == step / 2
                    && cell % across % step == step / 2
                    && cells.IsOnScalp(cell / across, cell % across)
                ),
        ];
        int[] pairs =
        [
            .. Reel.Times.Select(time =>
                Array.BinarySearch(times, time) is var found && found >= 0 ? found : Math.Max(0, ~found - 1)
            ),
        ];
        var vectors = new double[2 * cells.Count];
        double[] all =
        [
            .. pairs.SelectMany(pair =>
            {
                slabs.Read([pair, 0, 0, 0], [1, across, across, 2], vectors);
                return shown.SelectMany(cell => vectors[(2 * cell)..(2 * cell + 2)]);
            }),
        ];
        double longest = EegGpu.Numerics.Dense.Quantile(
            all.Where((value, i) => value != 0 && i % 7 == 0).Select(Math.Abs).DefaultIfEmpty(1),
            0.95
        );
        var (tracks, at, medoids, wanted) = (
            input.Numbers("flow/tracks/track"),
            input.Numbers("flow/tracks/pair"),
            input.Numbers("flow/tracks/medoid"),
            pairs.ToHashSet()
        );
        return new
        {
            places = shown.Select(cell => new[] { cells.Point(cell).X, cells.Point(cell).Y }),
            vectors = Pack<sbyte>([
                .. all.Chunk(2)
                    .SelectMany(vector =>
                        vector.Select(part =>
                            (sbyte)(127 * part / Math.Max(longest, double.Hypot(vector[0], vector[1])))
                        )
                    ),
            ]),
            borders = input.Numbers("flow/borders"),
            tracks = Enumerable
                .Range(0, tracks.Length)
                .Where(i => wanted.Contains((int)at[i]))
                .GroupBy(i => tracks[i])
                .Select(track =>
                    track
                        .Select(i =>
                            new[]
                            {
                                times[(int)at[i]],
                                Math.Round(medoids[2 * i], 3),
                                Math.Round(medoids[2 * i + 1], 3),
                            }
                        )
                        .ToArray()
                )
                .ToArray(),
        };
    }

    private object? Graph()
    {
        if (LinksPath is null)
            return null;
        using var input = StoredRecording.Open(LinksPath);
        bool Varies(string measure) =>
            input.Text($"connectivity/{measure}", "dimensions")?.EndsWith("time", StringComparison.Ordinal) == true;
        var graph = new LinkGraph(input, input.Children("links").MaxBy(Varies)!);
        double[] times = Varies(graph.Measure) ? input.Numbers("connectivity/times") : [],
            values = times.Length > 0 ? input.Numbers($"connectivity/{graph.Measure}") : [];
        int each = values.Length / (graph.Names.Length * graph.Names.Length);
        return new
        {
            graph.Names,
            graph.Description,
            directed = graph.IsDirected,
            placed = graph.IsPlaced,
            times,
            places = graph.Places.Select(place => new[] { place.X, place.Y }),
            links = graph.Links.Select(link => new
            {
                link.Source,
                link.Target,
                strengths = times.Length == 0
                    ? [link.Strength]
                    : times.Select(
                        (_, time) =>
                            Math.Round(
                                Enumerable
                                    .Range(0, each / times.Length)
                                    .Average(bin =>
                                        values[
                                            (link.Source * graph.Names.Length + link.Target) * each
                                                + bin * times.Length
                                                + time
                                        ]
                                    ),
                                3
                            )
                    ),
            }),
        };
    }
}
