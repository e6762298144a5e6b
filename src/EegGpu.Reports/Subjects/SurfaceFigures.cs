using EegGpu.Surfaces;
using MathNet.Numerics.Statistics;

namespace EegGpu.Reports.Subjects;

/// <summary>One window's fitted surface, and the phantom.</summary>
internal static class SurfaceFigures
{
    private const double Room = 1.15;

    public static void Add(SurfaceResult result, Section section)
    {
        var surface = result.View;
        double middle = surface.Points.Select(Radius).Median();
        double range = surface.Points.Max(point => Math.Abs(Radius(point) - middle)) + 1e-6;
        string colours = Invariant($"Red lies outward and blue inward, by up to {range:F1} MADs.");
        foreach (var view in new[] { HeadView.Above, HeadView.Right })
        {
            string caption = Invariant(
                $"The surface at {surface.Time:0.###} s from {view.From}, with its points. {colours}"
            );
            void DrawView(Plot plot) => Draw(plot, surface, view, middle, range);
            section.Figures.Add(new Figure(view.Name, caption, DrawView, Width: 400, Height: 380));
        }
    }

    public static void AddPhantom(PhantomResult result, Section section)
    {
        section.Figures.Add(Levels("truth", "The phantom.", result.Truth));
        section.Figures.Add(Levels("fitted", "The surface through a fifth of its pixels, with noise.", result.Fitted));
    }

    private static double Radius(Point3 point) => point.DistanceTo(default);

    /// <summary>The far triangles first, so that the near ones cover them; and the points of the near half.</summary>
    private static void Draw(Plot plot, SurfaceView surface, HeadView view, double middle, double range)
    {
        Point3[] Corners(int triangle) =>
            [.. surface.Triangles.Row(triangle).Select(corner => surface.Vertices[corner])];
        var triangles = Enumerable.Range(0, surface.Triangles.Shape[0]).Select(Corners);
        foreach (var corners in triangles.OrderBy(corners => corners.Sum(view.Depth)))
        {
            double height = (corners.Average(Radius) - middle) / range;
            var face = plot.Add.Polygon([.. corners.Select(view.Project)]);
            face.FillColor = Draws.SignedColour(height);
            face.LineColor = face.FillColor;
        }

        Coordinates[] near = [.. surface.Points.Where(point => view.Depth(point) >= 0).Select(view.Project)];
        plot.Add.ScatterPoints(near, Colors.Black).MarkerSize = 3;
        view.Frame(plot, Coordinates.Origin, Room * middle, "MAD");
    }

    private static Figure Levels(string name, string caption, NdArray<double> levels)
    {
        return new Figure(name, caption, Draw, Width: 360);

        void Draw(Plot plot)
        {
            var picture = Draws.Grid(levels.Shape[0], levels.Shape[1], (row, column) => levels[row, column]);
            plot.Picture(picture, new CoordinateRect(-1, 1, -1, 1), top: 1, "Level");
            plot.Bare();
        }
    }
}
