using EegGpu.Anatomy;

namespace EegGpu.Localization;

/// <summary>A dipole at a fixed place, with its time course.</summary>
public sealed class Source
{
    internal Source() { }

    /// <summary>Metres, in the head frame.</summary>
    public Point3 Position { get; internal init; }

    /// <summary>
    /// The root-mean-square error of the position, in metres. From the posterior, it includes the usual error of the
    /// head model. NaN for a map's peak.
    /// </summary>
    public double Uncertainty { get; internal init; }

    /// <summary>The unit vector along which the moment is strongest.</summary>
    public Point3 Orientation { get; internal init; }

    /// <summary>The moment at each time, in ampere-metres.</summary>
    public IReadOnlyList<Point3> Moments { get; internal init; } = [];

    /// <summary>
    /// The moment along the orientation, with its largest value positive. For an induced source it is the root mean
    /// square over the trials.
    /// </summary>
    public IReadOnlyList<double> Waveform { get; internal init; } = [];

    /// <summary>The index of the time at which the waveform is largest; or least, for a fall in power.</summary>
    public int PeakSample =>
        Waveform.Index().MaxBy(sample => PowerChange < 0 ? -sample.Item : Math.Abs(sample.Item)).Index;

    /// <summary>
    /// The energy of its own field, as a share of the whitened data's. Overlapping fields can pass 1.
    /// </summary>
    public double Power { get; internal init; }

    /// <summary>The posterior probability that there is a source near it; NaN for the other methods.</summary>
    public double Probability { get; internal init; } = double.NaN;

    /// <summary>For an induced source, how far its band's power rose or fell, in decibels; else NaN.</summary>
    public double PowerChange { get; internal init; } = double.NaN;

    /// <summary>Of that change, corrected for all the points of the head; else NaN.</summary>
    public double PValue { get; internal init; } = double.NaN;

    /// <summary>Of the position, as [axis, axis] in square metres. Its trace is the uncertainty squared.</summary>
    public NdArray<double> Covariance { get; internal init; } = new(new double[9], 3, 3);

    /// <summary>
    /// Its position in MNI space, in metres; null if unknown. The result's anatomy says what it rests on.
    /// </summary>
    public Point3? Mni { get; private set; }

    /// <summary>The regions that hold 1% or more of its posterior, likeliest first; empty without an atlas.</summary>
    public IReadOnlyList<RegionShare> Regions { get; private set; } = [];

    /// <summary>Where it may lie, with the head's error; null in a result from before that was stored.</summary>
    internal Cloud? Posterior { get; set; }

    /// <summary>The weights of the channels that give the waveform, in ampere-metres per volt.</summary>
    internal double[] SpatialFilter { get; init; } = [];

    /// <summary>A copy with its place in the anatomy.</summary>
    internal Source At(Point3? mni, Cloud posterior, IReadOnlyList<RegionShare> regions)
    {
        var located = (Source)MemberwiseClone();
        (located.Mni, located.Posterior, located.Regions) = (mni, posterior, regions);
        return located;
    }
}
