using EegGpu.Heads;

namespace EegGpu.Reports.Subjects;

/// <summary>A head model: its electrodes on the scalp, and its surfaces on the MRI.</summary>
internal static class HeadFigures
{
    // In millimetres: the top of the distances' colours, and the room around the outermost electrodes.
    private const double FarDistance = 10;
    private const double Margin = 22;

    // In millimetres: about the room that a letter of a name takes.
    private const double LetterWidth = 3.8;
    private const double LetterHeight = 7;

    private const int FurthestListed = 5;

    public static void Add(HeadResult result, Section section)
    {
        PlacedElectrode[] furthestFirst = [.. result.Electrodes.OrderByDescending(electrode => electrode.Distance)];
        section.Table.Add(["Furthest electrodes", "Distance (mm)"]);
        section.Table.AddRange(
            furthestFirst.Take(FurthestListed).Select(one => new[] { one.Label, Phrases.Number(one.Distance * 1e3) })
        );

        foreach (var view in new[] { HeadView.Above, HeadView.Behind, HeadView.Right })
        {
            string caption = $"From {view.From}.";
            caption +=
                view == HeadView.Above
                    ? " Each electrode is drawn where it was aligned, with a line to the scalp."
                    : "";
            void Draw(Plot plot) => DrawElectrodes(plot, result, view);
            section.Figures.Add(new Figure($"electrodes-{view.Name}", caption, Draw, Height: 460));
        }

        const string Caption =
            "The inner skull, the outer skull and the scalp, on slices through the middle of the brain.";
        section.Figures.Add(SlicePanels.Figure("surfaces", Caption, plot => DrawSurfaces(plot, result)));
    }

    private static void DrawSurfaces(Plot plot, HeadResult result)
    {
        var panels = new SlicePanels(result.Slices());
        panels.DrawImages(plot);
        panels.DrawOutlines(plot, onImage: true);
        panels.Frame(plot);
    }

    private static void DrawElectrodes(Plot plot, HeadResult result, HeadView view)
    {
        var middle = result.Points.Aggregate((sum, point) => sum + point) / result.Points.Count;
        double Nearness(Point3 point) => (view == HeadView.Behind ? -1 : 1) * view.Depth(point - middle);
        Coordinates[] skin =
        [
            .. result.Scalp.Where(vertex => Nearness(vertex) > 0).Select(vertex => view.Project(vertex * 1e3)),
        ];
        plot.Add.Markers(skin, MarkerShape.FilledCircle, size: 1.5f, Colors.Silver);
        Silhouette.Draw(plot, view, result.Scalp, Colors.Gray);

        // A picture of nothing carries the colour bar.
        var scale = plot.Picture(new double[1, 1], new(0, 1, 0, 1), FarDistance, "Distance (mm)");
        scale.Opacity = 0;
        foreach (var electrode in result.Electrodes.Where(electrode => Nearness(electrode.Position) > -0.03))
        {
            var aligned = view.Project(electrode.Aligned * 1e3);
            plot.Line(aligned, view.Project(electrode.Position * 1e3), Draws.Ink, width: 1);
            plot.Add.Marker(
                aligned,
                MarkerShape.FilledCircle,
                size: 9,
                scale.Colormap.GetColor(Math.Min(1, electrode.Distance * 1e3 / FarDistance))
            );
        }

        var facing = result.Electrodes.Where(electrode => Nearness(electrode.Position) > 0);
        NameElectrodes(plot, view, facing.OrderByDescending(electrode => electrode.Distance));
        var bounds = new ExpandingAxisLimits();
        bounds.Expand([.. result.Electrodes.Select(electrode => view.Project(electrode.Aligned * 1e3))]);
        var cap = bounds.AxisLimits;
        view.Frame(plot, cap.Center, Math.Max(cap.HorizontalSpan, cap.VerticalSpan) / 2 + Margin, "mm");
    }

    /// <summary>Above each electrode in turn, unless the name would cover an earlier one.</summary>
    private static void NameElectrodes(Plot plot, HeadView view, IEnumerable<PlacedElectrode> electrodes)
    {
        List<(Coordinates Place, int Letters)> named = [];
        foreach (var electrode in electrodes)
        {
            var place = view.Project(electrode.Aligned * 1e3);
            int letters = electrode.Label.Length;
            bool Covers((Coordinates Place, int Letters) other) =>
                Math.Abs(other.Place.X - place.X) < LetterWidth * (letters + other.Letters) / 2
                && Math.Abs(other.Place.Y - place.Y) < LetterHeight;
            if (named.Any(Covers))
                continue;
            named.Add((place, letters));
            plot.Write(electrode.Label, place.X, place.Y + LetterHeight, size: 9);
        }
    }
}
