using EegGpu.Electrodes;
using EegGpu.Maps;

namespace EegGpu.Flow;

/// <summary>Lim's six regions of the map. As numbers, they index a result's curves and moves.</summary>
public enum Lobe
{
    /// <summary>Ahead of FCz.</summary>
    Frontal,

    /// <summary>Around Cz.</summary>
    Motor,

    /// <summary>Around CPz and Pz.</summary>
    Parietal,

    /// <summary>Behind Pz.</summary>
    Occipital,

    /// <summary>From about C5 outward.</summary>
    LeftTemporal,

    /// <summary>From about C6 outward.</summary>
    RightTemporal,
}

/// <summary>The straight borders of the lobes on the map. 10-10 electrodes place them, so they suit any cap.</summary>
public sealed class LobeBorders
{
    internal const int LobeCount = 6;

    internal LobeBorders() { }

    /// <summary>Frontal lies ahead of this.</summary>
    public double Frontal { get; internal init; }

    /// <summary>Motor lies ahead of this, and parietal behind.</summary>
    public double Central { get; internal init; }

    /// <summary>Occipital lies behind this.</summary>
    public double Occipital { get; internal init; }

    /// <summary>Between frontal and occipital, the temporal regions lie further than this from the midline.</summary>
    public double Temporal { get; internal init; }

    internal static LobeBorders On(ScalpPlane plane)
    {
        PlanePoint At(string label) => plane.Project(Sphere.Standard.Direction(StandardPositions.Find(label)!.Value));
        return new LobeBorders
        {
            Frontal = double.Lerp(At("FCz").Y, At("Fz").Y, 0.25),
            Central = (At("Cz").Y + At("CPz").Y) / 2,
            Occipital = (At("Pz").Y + At("POz").Y) / 2,
            Temporal = double.Lerp(At("C6").X, At("C4").X, 0.25),
        };
    }

    /// <summary>Whether a point is in a lobe, or would be after a step of some length along the axes.</summary>
    internal bool IsNear(PlanePoint point, Lobe lobe, double step)
    {
        for (int x = -1; x <= 1; x++)
        {
            for (int y = -1; y <= 1; y++)
            {
                if (Of(new PlanePoint(point.X + x * step, point.Y + y * step)) == lobe)
                    return true;
            }
        }

        return false;
    }

    internal Lobe Of(PlanePoint point)
    {
        if (point.Y > Frontal)
            return Lobe.Frontal;
        if (point.Y < Occipital)
            return Lobe.Occipital;
        if (Math.Abs(point.X) > Temporal)
            return point.X < 0 ? Lobe.LeftTemporal : Lobe.RightTemporal;
        return point.Y > Central ? Lobe.Motor : Lobe.Parietal;
    }
}
