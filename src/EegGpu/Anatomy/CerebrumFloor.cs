namespace EegGpu.Anatomy;

/// <summary>
/// The underside of the cerebrum in MNI space, to a centimetre or so. A sphere that fits the scalp goes on below it,
/// through the eyes, the nose, the brainstem and the cerebellum.
/// </summary>
internal static class CerebrumFloor
{
    // Metres. The temporal lobes lie between these two values of y, and this far from the midline or further.
    private const double TemporalFront = 0.03;
    private const double TemporalBack = -0.035;
    private const double TemporalInside = 0.02;

    // The lowest z of each part.
    private const double FrontalLobes = -0.028;
    private const double Midbrain = -0.022;
    private const double TemporalLobes = -0.047;
    private const double OccipitalLobes = -0.022;

    /// <summary>How far a point lies below it; negative for one above.</summary>
    public static double DepthOf(Point3 mni)
    {
        double floor = mni.Y switch
        {
            > TemporalFront => FrontalLobes,
            < TemporalBack => OccipitalLobes,
            _ => Math.Abs(mni.X) < TemporalInside ? Midbrain : TemporalLobes,
        };
        return floor - mni.Z;
    }
}
