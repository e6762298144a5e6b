namespace EegGpu.Reports.Subjects;

/// <summary>One of the three plain views of the head.</summary>
/// <param name="From">Where the viewer is, to follow "from".</param>
/// <param name="Across">The axis that runs to the right in the picture: 0 for x, 1 for y and 2 for z.</param>
/// <param name="Up">The axis that runs up.</param>
internal sealed record HeadView(string From, int Across, int Up)
{
    public static IReadOnlyList<string> Directions { get; } = ["left to right", "back to front", "down to up"];

    public static HeadView Above { get; } = new("above", Across: 0, Up: 1);

    public static HeadView Behind { get; } = new("behind", Across: 0, Up: 2);

    public static HeadView Right { get; } = new("the right", Across: 1, Up: 2);

    /// <summary>For a figure's file.</summary>
    public string Name => $"from-{From.Split(' ')[^1]}";

    /// <summary>The view along an axis.</summary>
    public static HeadView SquareTo(int axis) => new[] { Right, Behind, Above }[axis];

    public Coordinates Project(Point3 point) => new(Along(point, Across), Along(point, Up));

    /// <summary>The coordinate that the picture does not show.</summary>
    public double Depth(Point3 point) => Along(point, 3 - Across - Up);

    /// <summary>Labels the axes, and shows a square of this half-side.</summary>
    public void Frame(Plot plot, Coordinates centre, double reach, string unit)
    {
        plot.Labels($"{Directions[Across]} ({unit})", $"{Directions[Up]} ({unit})");
        plot.Axes.SetLimits(centre.X - reach, centre.X + reach, centre.Y - reach, centre.Y + reach);
        plot.Axes.SquareUnits();
    }

    private static double Along(Point3 point, int axis) =>
        axis switch
        {
            0 => point.X,
            1 => point.Y,
            _ => point.Z,
        };
}
