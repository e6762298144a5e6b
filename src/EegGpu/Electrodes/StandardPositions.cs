using static EegGpu.Electrodes.Angles;

namespace EegGpu.Electrodes;

/// <summary>
/// The 10-05 system (Oostenveld and Praamstra 2001) constructed on a sphere. Fpz, T7, Oz and T8 lie on its equator,
/// as they do on the sphere that best fits a real head.
/// </summary>
internal static class StandardPositions
{
    // Degrees. Five percent of the arc from nasion to inion, and of half the way around the head.
    private const double DownStep = 11.25;
    private const double AroundStep = 9;
    private const double Equator = 90;

    // The row through Cz.
    private const int CentralRow = 7;

    // Steps along a row from the midline: to the first with the temporal name (T7h), to the equator (T7), and to the
    // row's end (T9).
    private const int FirstTemporalStep = 7;
    private const int EquatorStep = 8;
    private const int LastStep = 10;

    // From front to back, each with the name that it takes over the temporal lobe.
    private static readonly (string Name, string Temporal)[] Rows =
    [
        ("AFp", "AFp"),
        ("AF", "AF"),
        ("AFF", "AFF"),
        ("F", "F"),
        ("FFC", "FFT"),
        ("FC", "FT"),
        ("FCC", "FTT"),
        ("C", "T"),
        ("CCP", "TTP"),
        ("CP", "TP"),
        ("CPP", "TPP"),
        ("P", "P"),
        ("PPO", "PPO"),
        ("PO", "PO"),
        ("POO", "POO"),
    ];

    private static readonly Dictionary<string, Point3> Directions = Construct();

    /// <summary>The 64 electrodes of a common 10-10 cap.</summary>
    public static string[] Cap64 { get; } =
        Words(
            "Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8",
            "T7 C5 C3 C1 Cz C2 C4 C6 T8 TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8",
            "P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
        );

    /// <summary>The 32 of a smaller one.</summary>
    public static string[] Cap32 { get; } =
        Words(
            "Fp1 Fp2 AF3 AF4 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8",
            "CP5 CP1 CP2 CP6 P7 P3 Pz P4 P8 PO3 PO4 O1 Oz O2"
        );

    /// <summary>The place of a label on the standard head, or null if it is not a standard one.</summary>
    public static Point3? Find(string label) =>
        Directions.TryGetValue(ChannelLabels.Key(label), out var direction) ? Sphere.Standard.At(direction) : null;

    private static string[] Words(params string[] lines) => [.. lines.SelectMany(line => line.Split(' '))];

    /// <summary>Each electrode's direction from the centre, by its name in capitals.</summary>
    private static Dictionary<string, Point3> Construct()
    {
        var all = new Dictionary<string, Point3>();
        for (int row = 0; row < Rows.Length; row++)
            AddRow(all, row);
        AddRing(all, front: "Fp", back: "O", down: Equator);
        AddRing(all, front: "NFp", back: "OI", down: Equator + DownStep);
        AddRing(all, front: "N", back: "I", down: Equator + 2 * DownStep);

        // Outside the system but common, and only approximate: earlobes, mastoids, anterior temporal and cerebellar
        // leads.
        AddPair(all, "A", step: 2, Toward(down: 128, around: 95));
        AddPair(all, "M", step: 2, Toward(down: 122, around: 115));
        AddPair(all, "T", step: 2, Toward(down: 112.5, around: 72));
        AddPair(all, "CB", step: 2, Toward(down: 108, around: 155));
        return all;
    }

    /// <summary>A row runs in even steps from the midline to the equator, and from there straight down.</summary>
    private static void AddRow(Dictionary<string, Point3> all, int row)
    {
        var (name, temporal) = Rows[row];
        double around = 90 + (row - CentralRow) * AroundStep;
        var middle = Toward(down: (CentralRow - row) * DownStep, around: 0);
        var edge = Toward(down: Equator, around);
        AddMidline(all, name, middle);
        for (int step = 1; step <= LastStep; step++)
        {
            var right =
                step <= EquatorStep
                    ? AlongRow(middle, edge, share: (double)step / EquatorStep)
                    : Toward(down: Equator + (step - EquatorStep) * DownStep, around);
            AddPair(all, step < FirstTemporalStep ? name : temporal, step, right);
        }
    }

    /// <summary>Before the first row and behind the last, electrodes lie on level rings, two steps each way.</summary>
    private static void AddRing(Dictionary<string, Point3> all, string front, string back, double down)
    {
        AddMidline(all, front, Toward(down, around: 0));
        AddMidline(all, back, Toward(down, around: 180));
        for (int step = 1; step <= 2; step++)
        {
            AddPair(all, front, step, Toward(down, around: step * AroundStep));
            AddPair(all, back, step, Toward(down, around: 180 - step * AroundStep));
        }
    }

    private static void AddMidline(Dictionary<string, Point3> all, string name, Point3 direction) =>
        all[$"{name.ToUpperInvariant()}Z"] = direction;

    /// <summary>
    /// Steps 1, 2, 3, 4... are named 2h, 2, 4h, 4... on the right, and with the odd number below on the left.
    /// </summary>
    private static void AddPair(Dictionary<string, Point3> all, string name, int step, Point3 right)
    {
        int even = (step + 1) / 2 * 2;
        string half = step % 2 == 1 ? "H" : "";
        all[$"{name.ToUpperInvariant()}{even}{half}"] = right;
        all[$"{name.ToUpperInvariant()}{even - 1}{half}"] = right with { X = -right.X };
    }

    /// <summary>A share of the way along the circle through a row's middle and both its ends.</summary>
    private static Point3 AlongRow(Point3 middle, Point3 edge, double share)
    {
        var right = Point3.Axis(0);
        var normal = right.Cross(middle - edge).Unit;
        var centre = normal * normal.Dot(middle);
        var up = middle - centre;
        double angle = share * Math.Atan2(edge.X, (edge - centre).Dot(up.Unit));
        return centre + up * Math.Cos(angle) + right * (up.Length * Math.Sin(angle));
    }
}
