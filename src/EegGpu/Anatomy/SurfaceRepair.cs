using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>
/// Makes one surface of a head closed, outward and in metres where that is safe, and else says what is wrong.
/// </summary>
internal sealed class SurfaceRepair(string name, ICollection<string> warnings)
{
    public const string Remedy = "Make the surfaces again with 'mne watershed_bem', or mend them in a mesh editor.";

    // The widths of a newborn's brain and of a head with its neck lie inside these, in metres. They span less than a
    // factor of ten, so only one unit can fit.
    private const double Narrowest = 0.05;
    private const double Widest = 0.45;

    // In square metres.
    private const double LeastArea = 1e-12;

    private static readonly (double Metres, string Name)[] Units =
    [
        (1, "metres"),
        (1e-2, "centimetres"),
        (1e-3, "millimetres"),
    ];

    /// <param name="mesh">As it was read.</param>
    /// <param name="usualUnit">The metres in the unit that its format prescribes.</param>
    public Mesh Mend(Mesh mesh, double usualUnit)
    {
        mesh = InMetres(Welded(mesh), usualUnit);
        RequireClosed(mesh);
        mesh = FacingOutward(mesh);
        if (mesh.Triangles.Where(triangle => mesh.AreaNormal(triangle).Length < LeastArea).ToArray() is [var flat, ..])
            throw Refusal($"has a triangle with no area, at {Where(mesh.CentreOf(flat))}");
        return mesh;
    }

    public static string Where(Point3 place) =>
        Invariant($"({place.X * 1e3:F0}, {place.Y * 1e3:F0}, {place.Z * 1e3:F0}) mm");

    /// <summary>Mesh editors may give each triangle vertices of its own.</summary>
    private static Mesh Welded(Mesh mesh)
    {
        Dictionary<Point3, int> firsts = [];
        int[] numbers = [.. mesh.Vertices.Select((vertex, i) => firsts.TryAdd(vertex, i) ? i : firsts[vertex])];
        var triangles = mesh.Triangles.Select(triangle => triangle.Renumbered(numbers));
        return new Mesh(mesh.Vertices, [.. triangles]).WithoutUnused();
    }

    private static (int, int) Edge(Triangle turn) =>
        (Math.Min(turn.First, turn.Second), Math.Max(turn.First, turn.Second));

    private InputException Refusal(string fault) => new($"The surface {name} {fault}. {Remedy}");

    private Mesh InMetres(Mesh mesh, double usualUnit)
    {
        double Extent(int axis) =>
            mesh.Vertices.Max(vertex => vertex[axis]) - mesh.Vertices.Min(vertex => vertex[axis]);
        double width = Enumerable.Range(0, 3).Max(Extent);
        var unit = Array.Find(Units, unit => width * unit.Metres is >= Narrowest and <= Widest);
        if (unit.Name is null)
            throw Refusal(Invariant($"is {width:G3} across, which is no head in m, cm or mm"));
        if (unit.Metres != usualUnit)
            warnings.Add(Invariant($"The surface {name} is {width:G3} across, so it was read as {unit.Name}."));
        return mesh.Moved(Affine.Scaling(unit.Metres));
    }

    private void RequireClosed(Mesh mesh)
    {
        var edges = mesh.Triangles.SelectMany(triangle => triangle.Turns).CountBy(Edge).ToArray();
        if (Array.FindAll(edges, edge => edge.Value != 2) is not [var first, ..] faulty)
            return;
        string place = Where(mesh.Vertices[first.Key.Item1]);
        throw Refusal(
            first.Value == 1
                ? $"is open: it has a hole at {place}, and {Wording.Count(faulty.Length, "free edge")} in all"
                : $"is not one sheet: {first.Value} triangles share an edge at {place}"
        );
    }

    /// <summary>Two triangles face the same way if they run along their edge in opposite directions.</summary>
    private Mesh FacingOutward(Mesh mesh)
    {
        var sharers = mesh
            .Triangles.SelectMany((triangle, index) => triangle.Turns.Select(turn => (Edge: Edge(turn), Index: index)))
            .ToLookup(side => side.Edge, side => side.Index);
        Triangle[] triangles = [.. mesh.Triangles];
        HashSet<int> reached = [0];
        var waiting = new Stack<int>(reached);
        while (waiting.TryPop(out int index))
        {
            foreach (var turn in triangles[index].Turns)
            {
                foreach (int other in sharers[Edge(turn)].Where(reached.Add))
                {
                    if (
                        triangles[other].Turns.Any(theirs => (theirs.First, theirs.Second) == (turn.First, turn.Second))
                    )
                        triangles[other] = triangles[other].Reversed;
                    waiting.Push(other);
                }
            }
        }

        if (reached.Count < triangles.Length)
            throw Refusal("is in several pieces");
        if ((mesh with { Triangles = triangles }).Volume < 0)
            triangles = [.. triangles.Select(triangle => triangle.Reversed)];
        int turned = triangles.Zip(mesh.Triangles).Count(pair => pair.First != pair.Second);
        if (turned > 0)
            warnings.Add($"In the surface {name}, {Wording.Count(turned, "triangle")} faced inward, and were turned.");
        return mesh with { Triangles = triangles };
    }
}
