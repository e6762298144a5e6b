using EegGpu.Anatomy;

namespace EegGpu.Reports.Subjects;

/// <summary>
/// Three slices side by side, as papers show them, with the left of the head on the left. Units are mm.
/// </summary>
/// <param name="slices">Square to x, y and z.</param>
internal sealed class SlicePanels(IReadOnlyList<Slice> slices)
{
    private const int Height = 360;
    private const int NarrowHeight = 190;

    private const double LabelRoom = 12;

    // From pale to dark, so that it shows both on white and on an MRI.
    private static readonly IColormap Heat = new ScottPlot.Colormaps.CustomInterpolated([
        .. new[] { "#FFF3A0", "#FEB24C", "#F03B20", "#A50026" }.Select(Color.FromHex),
    ]);

    private static double Side => Slice.Side * 1e3;

    private bool HasImage => slices[0].Image.Values.Length > 0;

    private Color Ink => HasImage ? Colors.White : Draws.Ink;

    public static Figure Figure(string name, string caption, Action<Plot> draw) =>
        new(name, caption, draw, Reports.Figure.FullWidth, Height) { NarrowHeight = NarrowHeight };

    /// <summary>The MRI, if there is one.</summary>
    public void DrawImages(Plot plot)
    {
        foreach (var slice in slices.Where(_ => HasImage))
        {
            var image = slice.Image;
            var picture = plot.Picture(
                Draws.Grid(image.Shape[0], image.Shape[1], (row, column) => image[row, column]),
                Extent(slice),
                byte.MaxValue,
                unit: null
            );
            picture.Colormap = new ScottPlot.Colormaps.Grayscale();
            picture.Smooth = true;
        }
    }

    /// <summary>The slices' values in percent, from the least that is shown and within the inner skull.</summary>
    public void DrawValues(Plot plot, double least, string unit)
    {
        double opacity = HasImage ? 0.7 : 0.95;
        foreach (var slice in slices)
        {
            var values = slice.Values;
            double Shown(int row, int column) => 100 * values[row, column];
            var skull = new Outline([.. slice.Outlines.Take(1).SelectMany(outline => Lines(slice, outline))]);
            bool IsShown(int row, int column) => values[row, column] >= least && skull.Holds(Pixel(slice, row, column));
            double Cover(int row, int column) => IsShown(row, column) ? byte.MaxValue * opacity : 0;
            var picture = plot.Picture(
                Draws.Grid(values.Shape[0], values.Shape[1], Shown),
                Extent(slice),
                100,
                slice == slices[^1] ? unit : null
            );
            picture.Colormap = Heat;
            picture.ManualRange = new ScottPlot.Range(100 * least, 100);
            picture.AlphaMap = new byte[values.Shape[0], values.Shape[1]];
            for (int row = 0; row < values.Shape[0]; row++)
            for (int column = 0; column < values.Shape[1]; column++)
                picture.AlphaMap[row, column] = (byte)Cover(row, column);
            picture.Update();
        }
    }

    /// <summary>Surfaces are drawn where they are asked for, and wherever there is no MRI.</summary>
    public void DrawOutlines(Plot plot, bool onImage)
    {
        foreach (var slice in slices.Where(_ => onImage || !HasImage))
        {
            foreach (var (layer, outline) in slice.Outlines.Index())
            {
                var colour = onImage ? Draws.Palette.GetColor(layer) : Colors.Gray;
                var extent = Extent(slice);
                var inside = Lines(slice, outline)
                    .Where(line => extent.Contains(line.Start) && extent.Contains(line.End));
                plot.Add.Plottable(Sketch.Lines(inside, colour, width: 1.4f));
            }
        }
    }

    /// <summary>A head that is only a lead field has no MRI and no surface, so its cap stands for it.</summary>
    public void DrawElectrodesIfBlank(Plot plot, Point3[] electrodes)
    {
        foreach (var slice in slices.Where(slice => !HasImage && slice.Outlines.Count == 0))
        {
            Coordinates[] dots = [.. electrodes.Select(electrode => Place(slice, electrode))];
            plot.Add.Markers(dots, MarkerShape.FilledCircle, size: 4, Colors.Gray);
        }
    }

    /// <summary>A cross at the point that all three pass through, which leaves the point itself clear.</summary>
    public void DrawCrosses(Plot plot)
    {
        const double Gap = 3;
        const double Arm = 22;
        foreach (var slice in slices)
        {
            var middle = Place(slice, slice.Through);
            var (x, y) = (middle.X, middle.Y);
            foreach (var (across, up) in new[] { (1, 0), (-1, 0), (0, 1), (0, -1) })
                plot.Line(new(x + Gap * across, y + Gap * up), new(x + Arm * across, y + Arm * up), Ink, width: 1);
        }
    }

    /// <summary>Comes last: each panel's level and sides.</summary>
    public void Frame(Plot plot)
    {
        foreach (var slice in slices)
        {
            var view = HeadView.SquareTo(slice.Axis);
            var extent = Extent(slice);
            int level = (int)Math.Round(view.Depth(slice.Through) * 1e3);
            plot.Write(
                Invariant($"{"xyz"[slice.Axis]} = {level}"),
                extent.HorizontalCenter,
                extent.Bottom - LabelRoom * 1.25,
                size: 14
            );
            string sides = view.Across == 0 ? "LR" : "PA";
            plot.Write(sides[..1], extent.Left + LabelRoom, extent.Top - LabelRoom, size: 14).LabelFontColor = Ink;
            plot.Write(sides[1..], extent.Right - LabelRoom, extent.Top - LabelRoom, size: 14).LabelFontColor = Ink;
        }

        plot.Bare();
        plot.Axes.SetLimits(-Side / 2, (slices.Count - 0.5) * Side, -Side / 2 - 2.5 * LabelRoom, Side / 2);
        plot.Axes.SquareUnits();
    }

    private static CoordinateRect Extent(Slice slice) =>
        new((slice.Axis - 0.5) * Side, (slice.Axis + 0.5) * Side, -Side / 2, Side / 2);

    private static IEnumerable<CoordinateLine> Lines(Slice slice, IEnumerable<(Point3 From, Point3 To)> outline) =>
        outline.Select(segment => new CoordinateLine(Place(slice, segment.From), Place(slice, segment.To)));

    private static Coordinates Pixel(Slice slice, int row, int column)
    {
        var extent = Extent(slice);
        double side = Side / slice.Values.Shape[0];
        return new Coordinates(extent.Left + (column + 0.5) * side, extent.Top - (row + 0.5) * side);
    }

    private static Coordinates Place(Slice slice, Point3 point)
    {
        var inSlice = HeadView.SquareTo(slice.Axis).Project((point - slice.Centre) * 1e3);
        return new(inSlice.X + slice.Axis * Side, inSlice.Y);
    }
}
