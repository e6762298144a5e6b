using EegGpu.Flow;
using EegGpu.Formats.Hdf5;
using EegGpu.Maps;
using EegGpu.Results;

namespace EegGpu.Storage;

/// <summary>One subject's /flow group, beside its /maps.</summary>
internal sealed class FlowStore() : ResultStore<FlowResult>(Vectors, "one subject's result of 'flow'")
{
    private const string Vectors = "flow/vectors";
    private const string MovePValues = "flow/moves_p";
    private const string CurvePValues = "flow/lobes_p";
    private const string Speeds = "flow/tracks/speed";
    private const int Lobes = LobeBorders.LobeCount;

    public override Result Read(Hdf5Input input, RunNotes notes)
    {
        var scalp = MapStore.ReadSeries(input);
        var times = input.List("flow/times");
        var cells = new CellGrid(new FrameLayout(scalp.Size), input.Count("flow", "block"));
        if (cells.Side < 1 || !input.Shape(Vectors).SequenceEqual([times.Count, cells.Across, cells.Across, 2]))
            throw new InvalidDataException("its vectors do not match its size and block");

        var borders = input.List("flow/borders", 4);
        string file = notes.File!.Path;
        return new FlowResult(notes, cells, pairs => MapStore.ReadEntries(file, Vectors, pairs))
        {
            Options = Settings.FromJson<FlowOptions>(notes.Provenance.Json),
            Scalp = scalp,
            FrameRate = FlowAverageStore.ReadRate(input),
            Times = times,
            Psnr = input.List("flow/psnr", times.Count),
            MeanPsnr = input.Number("flow", "mean_psnr") ?? double.NaN,
            Borders = new LobeBorders
            {
                Frontal = borders[0],
                Central = borders[1],
                Occipital = borders[2],
                Temporal = borders[3],
            },
            Tracks = [.. ReadTracks(input, times.Count)],
            Curves = input.Array<double>("flow/lobes", Hdf5Input.Any, Lobes),
            Moves = input.Array<int>("flow/moves", Lobes, Lobes),
            Chance = input.Has(MovePValues) ? ReadChance(input, times.Count) : null,
            Conditions = [.. FlowAverageStore.ReadConditions(input)],
        };
    }

    protected override void Write(Hdf5Output output, FlowResult result, WriteOptions options)
    {
        var borders = result.Borders;
        double[] places = [borders.Frontal, borders.Central, borders.Occipital, borders.Temporal];
        MapStore.WriteSeries(output, result.Scalp);
        output.Attribute("flow", "block", result.Cells.Side);
        output.Attribute("flow", "mean_psnr", result.MeanPsnr);
        output.Add("flow/times", result.Times, "s", "frame pair");
        output.Add("flow/psnr", result.Psnr, "dB", "frame pair");
        output.Add("flow/lobes", result.Curves, "vector", "frame pair, lobe");
        output.Add("flow/moves", result.Moves, "1", "from lobe, to lobe");
        output.Add("flow/borders", places, "map radius", "frontal, central, occipital and temporal");
        WriteVectors(output, result, options.Cancellation);
        WriteTracks(output, result.Tracks);
        if (result.Chance is { } chance)
            WriteChance(output, chance);
        FlowAverageStore.WriteConditions(output, result.Conditions, result.FrameRate);
    }

    private static void WriteChance(Hdf5Output output, FlowChance chance)
    {
        output.Attribute("flow", "baseline", Wording.Name(chance.Baseline));
        output.Add("flow/moves_tested", chance.TestedMoves, "1", "from lobe, to lobe");
        output.Add("flow/moves_expected", chance.ExpectedMoves, "1", "from lobe, to lobe");
        output.Add(MovePValues, chance.MovePValues, "1", "from lobe, to lobe");
        if (chance.CurvePValues is { } curves)
            output.Add(CurvePValues, curves, "1", "frame pair, lobe");
    }

    private static FlowChance ReadChance(Hdf5Input input, int pairs) =>
        new()
        {
            Baseline = Settings.Choice<FlowBaseline>(input.Text("flow", "baseline") ?? ""),
            TestedMoves = input.Array<double>("flow/moves_tested", Lobes, Lobes),
            ExpectedMoves = input.Array<double>("flow/moves_expected", Lobes, Lobes),
            MovePValues = input.Array<double>(MovePValues, Lobes, Lobes),
            CurvePValues = input.Has(CurvePValues) ? input.Array<double>(CurvePValues, pairs, Lobes) : null,
        };

    private static void WriteVectors(Hdf5Output output, FlowResult result, CancellationToken cancellation)
    {
        const string Dimensions = "frame pair, row, column, right and forward";
        int pairs = result.Times.Count;
        int across = result.CellsAcross;
        output.AddStream<float>(Vectors, [pairs, across, across, 2], "pixel/frame", Dimensions, WritePairs);

        void WritePairs(Hdf5Output.SlabWriter<float> write)
        {
            foreach (var (pair, vectors) in result.Vectors(Enumerable.Range(0, pairs)).Index())
            {
                cancellation.ThrowIfCancellationRequested();
                write(vectors.Storage, [pair, 0, 0, 0], [1, across, across, 2]);
            }
        }
    }

    /// <summary>As one table of all their points, and one with a row for each track.</summary>
    private static void WriteTracks(Hdf5Output output, IReadOnlyList<Track> tracks)
    {
        TrackPoint[] points = [.. tracks.SelectMany(track => track.Points)];
        var numbers = tracks.SelectMany((track, number) => Enumerable.Repeat(number, track.Points.Count));
        var medoids = MapStore.ToRows([.. points.Select(point => point.Medoid)]);
        output.Add("flow/tracks/track", numbers, "1", "point");
        output.Add("flow/tracks/pair", points.Select(point => point.Pair), "1", "point");
        output.Add("flow/tracks/lobe", points.Select(point => (int)point.Lobe), "1", "point");
        output.Add("flow/tracks/medoid", medoids, "map radius", "point, right and forward");
        output.Add(Speeds, tracks.Select(track => track.Speed), "m/s", "track");
        output.Add("flow/tracks/direction", tracks.Select(track => track.Direction), "degree", "track");
        output.Add(
            "flow/tracks/sign",
            tracks.Select(track => track.Polarity == Polarity.Negative ? -1 : 1),
            "1",
            "track"
        );
    }

    private static IEnumerable<Track> ReadTracks(Hdf5Input input, int pairCount)
    {
        int[] numbers = input.Integers("flow/tracks/track");
        int[] pairs = input.Integers("flow/tracks/pair", numbers.Length);
        int[] lobes = input.Integers("flow/tracks/lobe", numbers.Length);
        var medoids = MapStore.ReadPlaces(input, "flow/tracks/medoid", numbers.Length);
        if (pairs.Any(pair => pair < 0 || pair >= pairCount))
            throw new InvalidDataException("its tracks do not match its times");

        var byTrack = Enumerable
            .Range(0, numbers.Length)
            .GroupBy(i => numbers[i], i => new TrackPoint(pairs[i], medoids[i], (Lobe)lobes[i]));
        if (!input.Has(Speeds))
            return byTrack.Select(points => new Track(points));

        int count = byTrack.Count();
        var speeds = input.List(Speeds, count);
        var directions = input.List("flow/tracks/direction", count);
        int[] signs = input.Integers("flow/tracks/sign", count);
        return byTrack.Select(
            (points, track) =>
                new Track(points)
                {
                    Speed = speeds[track],
                    Direction = directions[track],
                    Polarity = signs[track] < 0 ? Polarity.Negative : Polarity.Positive,
                }
        );
    }
}
