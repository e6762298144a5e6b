using static EegGpu.Electrodes.Angles;

namespace EegGpu.Electrodes;

/// <summary>
/// The 10-05 system (Oostenveld and Praamstra 2001) constructed on a sphere. Fpz, T7, Oz and T8 lie on its equator,
/// as they do on the sphere that best fits a real head.
/// </summary>
internal static class StandardPositions
{
    // Five percent of the arc from nasion to inion, and of half the way around the head.
    private const double DownStep = 11.25,
        AroundStep = 9;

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
        (
            "Fp1 Fpz Fp2 AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FC5 FC3 FC1 FCz FC2 FC4 FC6 FT8 T7 C5 C3 C1 Cz C2 C4 C6 T8 "
            + "TP7 CP5 CP3 CP1 CPz CP2 CP4 CP6 TP8 P9 P7 P5 P3 P1 Pz P2 P4 P6 P8 P10 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
        ).Split(' ');

    /// <summary>The 32 of a smaller one.</summary>
    public static string[] Cap32 { get; } =
        "Fp1 Fp2 AF3 AF4 F7 F3 Fz F4 F8 FC5 FC1 FC2 FC6 T7 C3 Cz C4 T8 CP5 CP1 CP2 CP6 P7 P3 Pz P4 P8 PO3 PO4 O1 Oz O2".Split(
            ' '
        );

    /// <summary>The place of a label on the standard head, or null if it is not a standard one.</summary>
    public static Point3? Find(string label) =>
        Directions.TryGetValue(ChannelLabels.Key(label), out var direction) ? Sphere.Standard.At(direction) : null;

    private static Dictionary<string, Point3> Construct()
    {
        var all = new Dictionary<string, Point3>();
        for (int row = 0; row < Rows.Length; row++)
        {
            var (name, temporal) = Rows[row];
            double around = 90 + (row - 7) * AroundStep;
            Point3 middle = Toward((7 - row) * DownStep, 0),
                edge = Toward(90, around);
            all[$"{name}Z".ToUpperInvariant()] = middle;
            for (int step = 1; step <= 10; step++)
                AddPair(
                    step < 7 ? name : temporal,
                    step,
                    step <= 8 ? AlongRow(middle, edge, step / 8.0) : Toward(90 + (step - 8) * DownStep, around)
                );
        }

        foreach (var (front, back, rings) in new[] { ("Fp", "O", 0), ("NFp", "OI", 1), ("N", "I", 2) })
        {
            double down = 90 + rings * DownStep;
            (all[$"{front}Z".ToUpperInvariant()], all[$"{back}Z"]) = (Toward(down, 0), Toward(down, 180));
            for (int step = 1; step <= 2; step++)
            {
                AddPair(front, step, Toward(down, step * AroundStep));
                AddPair(back, step, Toward(down, 180 - step * AroundStep));
            }
        }

        // Outside the system but common, and only approximate: earlobes, mastoids, anterior temporal and cerebellar leads.
        AddPair("A", 2, Toward(128, 95));
        AddPair("M", 2, Toward(122, 115));
        AddPair("T", 2, Toward(112.5, 72));
        AddPair("CB", 2, Toward(108, 155));
        return all;

        // Steps 1, 2, 3, 4... are named 2h, 2, 4h, 4... on the right, and with the odd number below on the left.
        void AddPair(string name, int step, Point3 right)
        {
            int even = (step + 1) / 2 * 2;
            string half = step % 2 == 1 ? "H" : "";
            all[$"{name.ToUpperInvariant()}{even}{half}"] = right;
            all[$"{name.ToUpperInvariant()}{even - 1}{half}"] = right with { X = -right.X };
        }
    }

    /// <summary>A share of the way along the circle through a row's middle and both its ends.</summary>
    private static Point3 AlongRow(Point3 middle, Point3 edge, double share)
    {
        Point3 right = Point3.Axis(0),
            normal = right.Cross(middle - edge).Unit,
            centre = normal * normal.Dot(middle),
            up = middle - centre;
        double angle = share * Math.Atan2(edge.X, (edge - centre).Dot(up.Unit));
        return centre + up * Math.Cos(angle) + right * (up.Length * Math.Sin(angle));
    }
}
