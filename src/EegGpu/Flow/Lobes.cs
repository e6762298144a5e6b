using EegGpu.Electrodes;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>Lim's six regions of the map. Their straight borders are placed by 10-10 electrodes, so they suit any cap and size.</summary>
/// <param name="Frontal">Frontal lies ahead of this.</param>
/// <param name="Central">Motor lies ahead of this, and parietal behind.</param>
/// <param name="Occipital">Occipital lies behind this.</param>
/// <param name="Temporal">Between frontal and occipital, the temporal regions lie further than this from the midline.</param>
internal sealed record Lobes(double Frontal, double Central, double Occipital, double Temporal)
{
    public static readonly string[] Names =
    [
        "frontal",
        "motor",
        "parietal",
        "occipital",
        "left-temporal",
        "right-temporal",
    ];

    public static Lobes On(ScalpPlane plane)
    {
        PlanePoint At(string label) => plane.Project(Sphere.Standard.Direction(StandardPositions.Find(label)!.Value));
        return new Lobes(
            double.Lerp(At("FCz").Y, At("Fz").Y, 0.25),
            (At("Cz").Y + At("CPz").Y) / 2,
            (At("Pz").Y + At("POz").Y) / 2,
            double.Lerp(At("C6").X, At("C4").X, 0.25)
        );
    }

    public int Of(PlanePoint point) =>
        point.Y > Frontal ? 0
        : point.Y < Occipital ? 3
        : point.X < -Temporal ? 4
        : point.X > Temporal ? 5
        : point.Y > Central ? 1
        : 2;
}
