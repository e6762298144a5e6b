using EegGpu.Localization;

namespace EegGpu.Reports.Subjects;

/// <summary>Sources in the outline of a head, in millimetres.</summary>
internal sealed class SourcePlaces
{
    private const double OrientationLength = 18;

    // A label stands on an ellipse about its source, at one of eight places.
    private const double LabelAcross = 14;
    private const double LabelUp = 12;
    private const int LabelPlaces = 8;

    private const double Room = 1.15;
    private const double RealHeadRadius = 105;

    private readonly IReadOnlyList<Source> sources;
    private readonly IReadOnlyList<Point3> truth;
    private readonly IReadOnlyList<IReadOnlyList<Point3>> shapes;

    // An adult's head, for a lead field that came without electrode positions.
    private readonly Point3 centre = new(0, 0, 40);
    private readonly double radius = 90;

    public SourcePlaces(LocalizationResult result)
    {
        sources = result.Sources;
        truth = result.Truth?.Positions ?? [];
        shapes = result.Anatomy?.Shapes ?? [];
        if (shapes is [var brain, ..])
        {
            centre = brain.Aggregate((sum, vertex) => sum + vertex) * (1e3 / brain.Count);
            radius = RealHeadRadius;
        }
        else if (ScalpPicture.Place(result.Fit.Channels).Plane is { } scalp)
        {
            centre = scalp.Centre * 1e3;
            radius = scalp.Radius * 1e3;
        }
    }

    public Figure From(HeadView view)
    {
        string caption = $"From {view.From}.";
        if (view == HeadView.Above)
        {
            caption += " Lines are orientations, and ellipses hold 95% of the error in this view.";
            caption += truth.Count > 0 ? " Crosses are the truth." : "";
        }

        return new Figure(view.Name, caption, plot => Draw(plot, view), Figure.ThirdWidth, Height: 330);
    }

    /// <summary>The head and the sources' names, over a map.</summary>
    public void Mark(Plot plot, HeadView view)
    {
        DrawHead(plot, view);
        foreach (var (index, source) in sources.Index())
        {
            var place = view.Project(source.Position * 1e3);
            plot.Add.Marker(place, MarkerShape.Cross, size: 9, Colors.Black);
            plot.Write($"S{index + 1}", place.X, place.Y + LabelUp).LabelBackgroundColor = Colors.White.WithAlpha(0.75);
        }

        view.Frame(plot, view.Project(centre), Room * radius, "mm");
    }

    /// <summary>The side of a source that is furthest from every other mark.</summary>
    private static Coordinates LabelPlace(Coordinates source, List<Coordinates> marks)
    {
        Coordinates Around(int place)
        {
            double halfTurns = 2.0 * place / LabelPlaces;
            return new(source.X + LabelAcross * double.CosPi(halfTurns), source.Y + LabelUp * double.SinPi(halfTurns));
        }

        var others = marks.Where(mark => mark != source);
        double Clearance(Coordinates spot) => others.Select(spot.Distance).DefaultIfEmpty().Min();
        return Enumerable.Range(0, LabelPlaces).Select(Around).MaxBy(Clearance);
    }

    private static void DrawError(Plot plot, HeadView view, Source source, Color colour)
    {
        var place = view.Project(source.Position * 1e3);
        var offsets = ErrorEllipse.Of((one, other) => source.Covariance[one, other], source.Uncertainty, view);
        if (offsets.Length == 0)
            return;
        var ellipse = plot.Add.Polygon([
            .. offsets.Select(offset => new Coordinates(place.X + 1e3 * offset.X, place.Y + 1e3 * offset.Y)),
        ]);
        ellipse.FillColor = colour.WithAlpha(0.08);
        ellipse.LineColor = colour.WithAlpha(0.6);
        ellipse.LineWidth = 1;
    }

    private void Draw(Plot plot, HeadView view)
    {
        DrawHead(plot, view);
        Coordinates Along(Source source, double millimetres) =>
            view.Project(source.Position * 1e3 + source.Orientation * millimetres);
        List<Coordinates> marks =
        [
            .. sources.SelectMany(source => new[] { Along(source, 0), Along(source, LabelAcross) }),
        ];
        foreach (var (index, source) in sources.Index())
        {
            var colour = Draws.Palette.GetColor(index);
            DrawError(plot, view, source, colour);
            plot.Line(Along(source, 0), Along(source, OrientationLength), colour, width: 2);
            plot.Add.Marker(Along(source, 0), MarkerShape.FilledCircle, size: 9, colour);
        }

        // The labels come last, so that no line crosses one.
        foreach (var (index, source) in sources.Index())
        {
            var spot = LabelPlace(Along(source, 0), marks);
            marks.Add(spot);
            var label = plot.Write($"S{index + 1}", spot.X, spot.Y);
            label.LabelFontColor = Draws.Palette.GetColor(index);
            label.LabelBackgroundColor = Colors.White.WithAlpha(0.75);
        }

        foreach (var position in truth)
            plot.Add.Marker(view.Project(position * 1e3), MarkerShape.Eks, size: 7, Colors.Black);
        view.Frame(plot, view.Project(centre), Room * radius, "mm");
    }

    private void DrawHead(Plot plot, HeadView view)
    {
        foreach (var shape in shapes)
            Silhouette.Draw(plot, view, shape, Colors.Gray);
        if (shapes.Count > 0)
            return;

        var middle = view.Project(centre);
        plot.Ring(middle.X, middle.Y, radius, Colors.Gray);
        if (view == HeadView.Behind)
            return;
        Coordinates[] nose =
        [
            .. Draws.Nose.Select(point =>
                view.Project(centre + new Point3(point.Aside, point.Along, point.Aside) * radius)
            ),
        ];
        plot.Curve([.. nose.Select(point => point.X)], nose.Select(point => point.Y), Colors.Gray);
    }
}
