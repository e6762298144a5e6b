using EegGpu.Electrodes;
using EegGpu.Maps;
using EegGpu.Numerics;

namespace EegGpu.Reports.Subjects;

/// <summary>A measure's strongest links, among the significant ones if they were tested, with a place on the head for each signal.</summary>
internal sealed class LinkGraph
{
    private const int MostLinks = 40;

    public LinkGraph(Hdf5Input input, string measure)
    {
        (Measure, Names, IsDirected, IsTested) = (
            measure,
            input.Texts("connectivity/names"),
            input.Number($"links/{measure}", "directed") != 0,
            input.Has($"links/{measure}/significant")
        );
        double[] strengths = input.Numbers($"links/{measure}/strength"),
            kept = IsTested ? input.Numbers($"links/{measure}/significant") : strengths;
        var all = strengths
            .Select(
                (strength, pair) =>
                    (Source: pair / Names.Length, Target: pair % Names.Length, Strength: Math.Abs(strength))
            )
            .Where(
                (link, pair) => kept[pair] != 0 && (IsDirected ? link.Source != link.Target : link.Source < link.Target)
            )
            .OrderByDescending(link => link.Strength)
            .ToArray();
        (Count, Links) = (all.Length, all[..Math.Min(MostLinks, all.Length)]);
        var positions = input.Numbers("connectivity/positions").ToPoints();
        IsPlaced = positions.All(point => double.IsFinite(point.X));
        Places =
            !IsPlaced
                ?
                [
                    .. Names.Select(
                        (_, i) =>
                            new PlanePoint(
                                0.8 * double.SinPi(2.0 * i / Names.Length),
                                0.8 * double.CosPi(2.0 * i / Names.Length)
                            )
                    ),
                ]
            : input.Text("connectivity", "signals") == "sources" || Names.Length < 4
                ?
                [
                    .. positions.Select(point => new PlanePoint(
                        point.X / Sphere.Standard.Radius,
                        point.Y / Sphere.Standard.Radius
                    )),
                ]
            : new ScalpPlane(positions, Names).Electrodes;
    }

    public string Measure { get; }

    public string[] Names { get; }

    public bool IsDirected { get; }

    public bool IsTested { get; }

    /// <summary>If not, the signals stand in a ring.</summary>
    public bool IsPlaced { get; }

    public PlanePoint[] Places { get; }

    public int Count { get; }

    public (int Source, int Target, double Strength)[] Links { get; }

    public string Description =>
        $"{Measure}: {(Count == 0 ? "no significant link" : Wording.Count(Count, IsTested ? "significant link" : "untested link"))}{(Count > Links.Length ? $", of which the strongest {Links.Length}" : "")}";

    public void Draw(Plot plot)
    {
        foreach (var (source, target, strength) in Links.Reverse())
        {
            // Each link keeps to its own right, so that a pair's two directions lie apart.
            var (from, to, colour) = (Places[source], Places[target], Draws.Palette.GetColor(0).WithAlpha(0.85));
            double length = from.DistanceTo(to) + 1e-9,
                x = (to.X - from.X) / length,
                y = (to.Y - from.Y) / length,
                side = IsDirected ? 0.025 : 0,
                end = length - 0.05;
            Coordinates At(double along, double right) =>
                new(from.X + along * x + (side + right) * y, from.Y + along * y - (side + right) * x);
            plot.Curve(
                [At(0.05, 0).X, At(end - 2 * side, 0).X],
                [At(0.05, 0).Y, At(end - 2 * side, 0).Y],
                colour,
                width: (float)(0.6 + 3 * strength / Links[0].Strength)
            );
            if (IsDirected && plot.Add.Polygon([At(end, 0), At(end - 0.1, 0.035), At(end - 0.1, -0.035)]) is var tip)
                (tip.FillColor, tip.LineWidth) = (colour, 0);
        }

        foreach (var (i, place) in Places.Index())
        {
            plot.Add.Marker(place.X, place.Y, MarkerShape.FilledCircle, Names.Length > 20 ? 4 : 8, Draws.Ink);
            if (Names.Length <= 20 || Links.Any(link => link.Source == i || link.Target == i))
                plot.Write(
                    Names[i],
                    place.X + 0.12 * place.X / (place.Radius + 1e-6),
                    place.Y + 0.1 * (place.Y + 1e-6) / (place.Radius + 1e-6),
                    size: Names.Length > 20 ? 9 : 12
                );
        }

        plot.Bare();
        plot.Axes.SetLimits(-1.1, 1.1, -1.1, 1.1);
        if (IsPlaced)
            plot.Head();
    }
}
