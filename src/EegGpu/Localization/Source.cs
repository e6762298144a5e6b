namespace EegGpu.Localization;

/// <summary>A dipole at a fixed place, with its time course.</summary>
public sealed class Source
{
    internal Source() { }

    /// <summary>Metres, in the head frame.</summary>
    public Point3 Position { get; internal init; }

    /// <summary>
    /// The root-mean-square error of the position that noise explains, in metres. A wrong head model adds to it. NaN
    /// for a map's peak.
    /// </summary>
    public double Uncertainty { get; internal init; }

    /// <summary>The unit vector along which the moment is strongest.</summary>
    public Point3 Orientation { get; internal init; }

    /// <summary>The moment at each time, in ampere-metres.</summary>
    public IReadOnlyList<Point3> Moments { get; internal init; } = [];

    /// <summary>The moment along the orientation, with its largest value positive.</summary>
    public IReadOnlyList<double> Waveform { get; internal init; } = [];

    /// <summary>
    /// The energy of its own field, as a share of the whitened data's. Overlapping fields can pass 1.
    /// </summary>
    public double Power { get; internal init; }

    /// <summary>[axis, axis] in square metres.</summary>
    internal double[,] Covariance { get; init; } = new double[3, 3];

    /// <summary>The weights of the channels that give the waveform, in ampere-metres per volt.</summary>
    internal double[] SpatialFilter { get; init; } = [];
}
