using EegGpu.Simulation;

namespace EegGpu.Tests.Flow;

/// <summary>A Gaussian on the scalp that crosses the vertex along a great circle.</summary>
/// <param name="Speed">In metres a second.</param>
/// <param name="Degrees">Its heading, clockwise from the nose.</param>
internal sealed record TravellingPatch(double Speed, double Degrees)
{
    public const double HeadRadius = 0.09;

    private const double HalfPathRadians = 0.4 * Math.PI;
    private const double WidthRadians = 0.3;

    public double Seconds => 2 * HalfPathRadians * HeadRadius / Speed;

    /// <summary>Radians past the vertex, so many seconds after its start.</summary>
    public double AngleAt(double seconds) => seconds * Speed / HeadRadius - HalfPathRadians;

    /// <summary>From 0 to 1 at an electrode, so many seconds after its start.</summary>
    public double At(Point3 electrode, double seconds)
    {
        if (seconds < 0 || seconds > Seconds)
            return 0;
        double angle = AngleAt(seconds);
        var heading = new Point3(double.SinPi(Degrees / 180), double.CosPi(Degrees / 180), 0);
        var centre = heading * Math.Sin(angle) + Point3.Axis(2) * Math.Cos(angle);
        var direction = (electrode - new Point3(0, 0, 0.04)).Unit;
        return Math.Exp((direction.Dot(centre) - 1) / (WidthRadians * WidthRadians));
    }

    /// <summary>One crossing on 64 channels, under noise of 1% of its height.</summary>
    public Recording Record(double rate, double volts = 2e-5)
    {
        var cap = new SimulatedCap(64);
        var random = new HostRandom(1);
        return new Recording(new double[64, (int)(Seconds * rate)], cap.Channels, rate).Change(
            (channel, time, _) => volts * (At(cap.Positions[channel], time / rate) + 0.01 * random.Normal())
        );
    }
}
