using EegGpu.Compute;

namespace EegGpu.HeadModels;

/// <summary>
/// What dipoles give at one recording's electrodes, in volts per ampere-metre: on a grid, and between its points.
/// </summary>
internal abstract class ForwardModel
{
    // The values of PlaceError for a model of the subject's own head, and for a sphere or a template.
    protected const double OwnHeadError = 0.004;
    protected const double OtherHeadError = 0.007;

    public abstract Point3[] Points { get; }

    public abstract int ChannelCount { get; }

    public abstract string Description { get; }

    /// <summary>
    /// How far such a model usually moves a source from its true place, in metres on each axis. A fit cannot show this,
    /// since the moved source fits as well. The values are those that bench/realistic.py measures on sources with no
    /// noise, rounded up.
    /// </summary>
    public abstract double PlaceError { get; }

    /// <summary>
    /// The grid's gains on a device, as [point, axis, channel] with the channels padded to the lanes.
    /// </summary>
    public abstract Buffer<float> GridGains(Workspace workspace);

    /// <summary>[channel, 3 point + axis] at places that <see cref="Confine"/> allows.</summary>
    public abstract Matrix GainsAt(IReadOnlyList<Point3> places);

    /// <summary>The nearest place at which the model holds.</summary>
    public abstract Point3 Confine(Point3 place);
}
