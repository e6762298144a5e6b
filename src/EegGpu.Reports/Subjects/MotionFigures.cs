using EegGpu.Flow;
using EegGpu.Maps;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>The motion of the map at a few times, and the paths of the tracks. Lengths are in map radii.</summary>
internal static class MotionFigures
{
    private const int Height = 470;

    // Four fields fill a figure, and each has room for this many arrows along a side.
    private const int FieldsAcross = 2;
    private const int ArrowsAcross = 16;
    private const float TitleHeight = 20;

    // An arrow has its full length from this quantile of a field's speeds up.
    private const double LengthQuantile = 0.9;
    private const double FullLength = 0.12;

    // As shares of an arrow's length: how far its barbs reach back, and to the side.
    private const double BarbBack = 0.35;
    private const double BarbAside = 0.2;

    // The palette has no more colours.
    private const int MostTracks = 10;

    private static readonly Area Sheet = new(0, 0, 452, Height);
    private static readonly Area Bar = new(456, 130, 10, 210);

    public static void Add(FlowResult result, Section section)
    {
        if (result.Times.Count > 0)
            section.Figures.Add(Fields(result, section.Response));
        if (result.Tracks.Count == 0)
            return;

        var longest = result.Tracks.OrderByDescending(track => track.Points.Count).Take(MostTracks);
        Track[] shown = [.. longest.OrderBy(track => track.Points[0].Pair)];
        string which = shown.Length < result.Tracks.Count ? $"the {shown.Length} longest tracks" : "the tracks";
        string caption = $"The paths of {which}, each from its ring to its dot, over the borders of the lobes.";
        section.Figures.Add(new Figure("paths", caption, plot => DrawPaths(plot, result, shown), Height: 350));
    }

    /// <summary>The cells on the scalp, thinned to at most so many along a side.</summary>
    public static IEnumerable<(int Row, int Column)> CellsShown(FlowResult flow, int across)
    {
        int step = (flow.CellsAcross - 1) / across + 1;
        for (int row = step / 2; row < flow.CellsAcross; row += step)
        {
            for (int column = step / 2; column < flow.CellsAcross; column += step)
            {
                if (flow.CellCentre(row, column).Radius <= 1)
                    yield return (row, column);
            }
        }
    }

    /// <summary>Evenly along the longest track, or without one over all the time.</summary>
    private static int[] PairsShown(FlowResult result)
    {
        const int Count = FieldsAcross * FieldsAcross;
        var track = result.Tracks.MaxBy(track => track.Points.Count);
        int first = track?.Points[0].Pair ?? 0;
        int last = track?.Points[^1].Pair ?? result.Times.Count - 1;
        return
        [
            .. Enumerable
                .Range(0, Count)
                .Select(step => first + (last - first) * (2 * step + 1) / (2 * Count))
                .Distinct(),
        ];
    }

    private static Figure Fields(FlowResult result, Evoked? response)
    {
        int[] pairs = PairsShown(result);
        var scalp = result.Scalp;
        int FrameOf(int pair) => scalp.Times.Index().MinBy(frame => Math.Abs(frame.Item - result.Times[pair])).Index;
        double[][] frames =
        [
            .. pairs.Select(pair => scalp.Values.Row(FrameOf(pair)).Select(volts => 1e6 * volts).ToArray()),
        ];
        string reference = response?.Reference ?? ScalpReference.Of(frames);
        string when = result.Tracks.Count > 0 ? "along the longest track" : "at a few times";
        string caption =
            $"The motion field {when}, on the potential against {reference}. Each field's arrows have their own scale.";
        return new Figure("motion", caption, FieldPanels(result, pairs, frames), Height: Height);
    }

    private static IEnumerable<Panel> FieldPanels(FlowResult result, int[] pairs, double[][] frames)
    {
        static Area CellOf(int index) =>
            Sheet.Cell(index / FieldsAcross, index % FieldsAcross, FieldsAcross, FieldsAcross);
        var picture = new ScalpPicture(result.Scalp.Electrodes);
        double[][,] maps = [.. frames.Select(picture.Map)];
        double range = ScalpPicture.RangeOf(maps);
        foreach (var (index, field) in result.Vectors(pairs).Index())
        {
            var cell = CellOf(index);
            yield return new Panel(
                cell with
                {
                    Top = cell.Top + TitleHeight,
                    Height = cell.Height - TitleHeight,
                },
                plot =>
                {
                    ScalpPicture.Fill(plot, maps[index], range);
                    plot.Add.Plottable(Sketch.Lines(Arrows(result, field), Colors.Black, width: 0.8f));
                    plot.Head();
                }
            );
        }

        yield return ScalpPicture.ColourBar(Bar, range, "µV");
        yield return Panel.Overlay(Figure.HalfWidth, Height, plot =>
        {
            foreach (var (index, pair) in pairs.Index())
                plot.Write(Phrases.Time(result.Times[pair]), CellOf(index).Middle, CellOf(index).Top + 12, size: 13);
        });
    }

    /// <summary>Each arrow's shaft, which is centred on its cell, and its two barbs.</summary>
    private static IEnumerable<CoordinateLine> Arrows(FlowResult result, NdArray<float> field)
    {
        var vectors = CellsShown(result, ArrowsAcross)
            .Select(cell =>
                (
                    Place: result.CellCentre(cell.Row, cell.Column),
                    Motion: new PlanePoint(field[cell.Row, cell.Column, 0], field[cell.Row, cell.Column, 1])
                )
            )
            .Where(vector => vector.Motion.Radius > 0)
            .ToArray();
        double fast = vectors.Select(vector => vector.Motion.Radius).Quantile(LengthQuantile);
        foreach (var (place, motion) in vectors)
        {
            double scale = FullLength / Math.Max(fast, motion.Radius);
            double right = scale * motion.X;
            double forward = scale * motion.Y;
            Coordinates At(double along, double aside = 0) =>
                new(place.X + along * right + aside * forward, place.Y + along * forward - aside * right);
            yield return new CoordinateLine(At(-0.5), At(0.5));
            yield return new CoordinateLine(At(0.5), At(0.5 - BarbBack, BarbAside));
            yield return new CoordinateLine(At(0.5), At(0.5 - BarbBack, -BarbAside));
        }
    }

    private static void DrawPaths(Plot plot, FlowResult result, Track[] tracks)
    {
        plot.Add.Plottable(Sketch.Lines(Borders(result.Borders), Colors.Silver, width: 1));
        plot.Head(marksSides: true);
        foreach (var (index, track) in tracks.Index())
        {
            var colour = Draws.Palette.GetColor(index);
            PlanePoint[] path = [.. track.Points.Select(point => point.Medoid)];
            string start = Phrases.Time(result.Times[track.Points[0].Pair]);
            string end = Phrases.Time(result.Times[track.Points[^1].Pair]);
            string name = $"{start} to {end}{(track.Polarity == Polarity.Negative ? ", trough" : "")}";
            plot.Curve([.. path.Select(place => place.X)], path.Select(place => place.Y), colour, name, width: 1.8f);
            plot.Add.Marker(path[0].X, path[0].Y, MarkerShape.OpenCircle, size: 10, colour).MarkerLineWidth = 1.5f;
            plot.Add.Marker(path[^1].X, path[^1].Y, MarkerShape.FilledCircle, size: 9, colour);
        }

        plot.AddLegend();
    }

    private static IEnumerable<CoordinateLine> Borders(LobeBorders borders)
    {
        static CoordinateLine Across(double forward, double half) => new(-half, forward, half, forward);
        static double ToEdge(double forward) => Math.Sqrt(Math.Max(0, 1 - forward * forward));
        yield return Across(borders.Frontal, ToEdge(borders.Frontal));
        yield return Across(borders.Occipital, ToEdge(borders.Occipital));
        yield return Across(borders.Central, borders.Temporal);
        foreach (double side in new[] { -borders.Temporal, borders.Temporal })
            yield return new CoordinateLine(side, borders.Frontal, side, borders.Occipital);
    }
}
