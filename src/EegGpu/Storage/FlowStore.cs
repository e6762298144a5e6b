using EegGpu.Flow;
using EegGpu.Formats.Hdf5;

namespace EegGpu.Storage;

/// <summary>Writes the /flow group, and reads its curves back to average them over subjects.</summary>
internal static class FlowStore
{
    public static Hdf5Output Build(FlowResult result)
    {
        var (output, across) = (MapStore.Build(result.Data, result.Cells.Frame.Size), result.Cells.Across);
        output.Attribute("flow", "block", result.Cells.Side);
        output.Attribute("flow", "mean_psnr", result.MeanPsnr);
        output.AddStream<float>(
            "flow/vectors",
            [result.Vectors.Count, across, across, 2],
            "pixel/frame",
            "frame pair, row, column, right and forward",
            write =>
            {
                foreach (var (pair, vectors) in result.Vectors.Index())
                    write(vectors, [pair, 0, 0, 0], [1, across, across, 2]);
            }
        );
        output.Add("flow/times", result.Times, "s", "frame pair");
        output.Add("flow/psnr", result.Psnr, "dB", "frame pair");
        AddCurves(output, "flow/lobes", result.Curves, "frame pair");
        output.Add("flow/moves", result.Moves, "1", "from lobe, to lobe");
        output.Add(
            "flow/borders",
            new List<double>
            {
                result.Borders.Frontal,
                result.Borders.Central,
                result.Borders.Occipital,
                result.Borders.Temporal,
            },
            "map radius",
            "frontal, central, occipital and temporal"
        );
        var points = result
            .Tracks.SelectMany((track, number) => track.Points.Select(point => (Track: number, Point: point)))
            .ToArray();
        output.Add("flow/tracks/track", points.Select(entry => entry.Track).ToArray(), "1", "point");
        output.Add("flow/tracks/pair", points.Select(entry => entry.Point.Pair).ToArray(), "1", "point");
        output.Add("flow/tracks/lobe", points.Select(entry => entry.Point.Lobe).ToArray(), "1", "point");
        output.Add(
            "flow/tracks/medoid",
            points.SelectMany(entry => new[] { entry.Point.Medoid.X, entry.Point.Medoid.Y }).ToArray(),
            [points.Length, 2],
            "map radius",
            "point, right and forward"
        );
        return AddConditions(output, result.Conditions, result.Data.Rate);
    }

    public static Hdf5Output AddConditions(Hdf5Output output, IReadOnlyList<LobeCurves> conditions, double rate)
    {
        output.Attribute("flow", "frame_rate", rate);
        output.AddText("flow/lobe_names", Lobes.Names, "lobe");
        foreach (var (index, condition) in conditions.Index())
        {
            string group = $"flow/conditions/{index}";
            output.Attribute(group, "name", condition.Name);
            output.Attribute(group, "zero", condition.Zero);
            output.Attribute(group, "trials", condition.Trials);
            output.Add($"{group}/times", condition.Times.AsEnumerable(), "s", "time");
            AddCurves(output, $"{group}/lobes", condition.Mean, "time");
        }

        return output;
    }

    /// <summary>Each subject counts once, whatever their number of trials.</summary>
    public static (List<LobeCurves> Conditions, double Rate) Average(IReadOnlyList<string> paths)
    {
        List<LobeCurves> conditions = [];
        (double Rate, double? Size, double? Block)? shared = null;
        foreach (string path in paths)
        {
            using var input = StoredRecording.Open(path);
            if (!input.Has("flow") || !input.Has("flow/conditions") || !input.Has("maps"))
                throw new InputException(
                    $"{path} is not one subject's result of 'flow --event', so it has no curves to average."
                );
            var own = (
                input.Number("flow", "frame_rate") ?? 0,
                input.Number("maps", "size"),
                input.Number("flow", "block")
            );
            if ((shared ??= own) != own)
                throw new InputException(
                    $"{path} differs from {paths[0]} in its frame rate, `Size` or `Block`. Run both alike, after 'clean --resample' if need be."
                );
            foreach (string group in input.Children("flow/conditions").Select(child => $"flow/conditions/{child}"))
            {
                string name = input.Text(group, "name") ?? "";
                if (!conditions.Exists(condition => condition.Name == name))
                    conditions.Add(new LobeCurves(name, input.Text(group, "zero") ?? "stimulus", shared.Value.Rate));
                conditions
                    .Find(condition => condition.Name == name)!
                    .Add(
                        input.Numbers($"{group}/lobes").Chunk(Lobes.Names.Length),
                        input.Numbers($"{group}/times").FirstOrDefault(),
                        (int)(input.Number(group, "trials") ?? 0)
                    );
            }
        }

        return (conditions, shared!.Value.Rate);
    }

    private static void AddCurves(Hdf5Output output, string path, IReadOnlyList<double[]> curves, string axis) =>
        output.Add(
            path,
            curves.SelectMany(lobes => lobes).ToArray(),
            [curves.Count, Lobes.Names.Length],
            "vector",
            $"{axis}, lobe"
        );
}
