namespace EegGpu.Electrodes;

/// <summary>The conventions in which files give directions on the head. Angles are in degrees.</summary>
internal static class Angles
{
    /// <summary>From the angle down from the top, and the angle to the right of the nose.</summary>
    public static Point3 Toward(double down, double around)
    {
        var (sine, cosine) = double.SinCosPi(down / 180);
        return new Point3(sine * double.SinPi(around / 180), sine * double.CosPi(around / 180), cosine);
    }

    /// <summary>
    /// BESA, BioSemi and BrainVision: theta down from the top, negative on the left; phi from the right ear toward the
    /// nose.
    /// </summary>
    public static Point3 FromBesa(double theta, double phi) => Toward(down: theta, around: 90 - phi);

    /// <summary>EEGLAB's polar plot: the angle to the right of the nose, and a radius of 0.5 at the equator.</summary>
    public static Point3 FromPolar(double theta, double radius) => Toward(down: 180 * radius, around: theta);
}
