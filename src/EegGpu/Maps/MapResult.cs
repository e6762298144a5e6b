using EegGpu.Results;

namespace EegGpu.Maps;

/// <summary>The electrodes of some scalp maps and their values, from which every frame can be drawn again.</summary>
public sealed class ScalpSeries
{
    internal ScalpSeries() { }

    /// <summary>The side of a frame, in pixels.</summary>
    public int Size { get; internal init; }

    /// <summary>The electrodes' labels.</summary>
    public IReadOnlyList<string> Channels { get; internal init; } = [];

    /// <summary>Their places on the map.</summary>
    public IReadOnlyList<PlanePoint> Electrodes { get; internal init; } = [];

    /// <summary>Of each frame, in seconds.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>[time, channel] in volts, less the baseline.</summary>
    public NdArray<float> Values { get; internal init; } = NdArray<float>.Empty;

    /// <summary>The volts at the end of each frame's colour scale.</summary>
    public IReadOnlyList<double> Ranges { get; internal init; } = [];

    /// <summary>Radians from the vertex to the edge of the map.</summary>
    internal double EdgeAngle { get; init; }
}

/// <summary>The potential over the scalp, frame by frame.</summary>
public sealed class MapResult : Result
{
    private readonly Func<IReadOnlyList<double>?> errors;

    internal MapResult(RunNotes notes, IEnumerable<float[]> pixels, Func<IReadOnlyList<double>?> errors)
        : base(notes)
    {
        Pixels = pixels;
        this.errors = errors;
    }

    /// <summary>What was asked for.</summary>
    public MapOptions Options { get; internal init; } = new();

    /// <summary>The electrodes and their values.</summary>
    public ScalpSeries Scalp { get; internal init; } = new();

    /// <summary>The frames in turn, all in the same array.</summary>
    internal IEnumerable<float[]> Pixels { get; }

    /// <summary>
    /// Each frame as [row, column] in volts, with the nose at row 0, the left ear at column 0 and NaN off the scalp.
    /// They are drawn or read as they are asked for, so the device must still be open, or the file still there.
    /// </summary>
    public IEnumerable<NdArray<float>> Frames() =>
        Pixels.Select(frame => new NdArray<float>([.. frame], Scalp.Size, Scalp.Size));

    /// <summary>
    /// Each sparse frame's error as a share of the full map; null for a spline. It draws the frames, unless they have
    /// all been drawn or saved before.
    /// </summary>
    public IReadOnlyList<double>? Errors() => errors();
}
