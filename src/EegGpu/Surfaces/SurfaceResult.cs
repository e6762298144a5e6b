using EegGpu.Maps;
using EegGpu.Recordings;
using EegGpu.Results;

namespace EegGpu.Surfaces;

/// <summary>One window's surface. Its distance from the origin is the offset plus the signal, in MADs.</summary>
public sealed class SurfaceView
{
    internal SurfaceView() { }

    /// <summary>The window's first sample, in seconds.</summary>
    public double Time { get; internal init; }

    /// <summary>The samples that it was fitted to, each on its electrode's ray.</summary>
    public IReadOnlyList<Point3> Points { get; internal init; } = [];

    /// <summary>Of a mesh over the part that the electrodes support.</summary>
    public IReadOnlyList<Point3> Vertices { get; internal init; } = [];

    /// <summary>[triangle, corner], as indices of the vertices.</summary>
    public NdArray<int> Triangles { get; internal init; } = NdArray<int>.Empty;

    /// <summary>[u, v, x y z and weight].</summary>
    internal NdArray<float> ControlNet { get; init; } = NdArray<float>.Empty;

    /// <summary>The closed curve around the electrodes, in knots.</summary>
    internal IReadOnlyList<PlanePoint> Trim { get; init; } = [];
}

/// <summary>The samples that passed the limit for outliers.</summary>
/// <param name="Replaced">Those whose values were taken from their neighbours.</param>
/// <param name="Kept">Those that their neighbours bear out: that is activity, and not an impulse.</param>
public readonly record struct OutlierCounts(long Replaced, long Kept);

/// <summary>A recording whose EEG is read off a surface fitted to each short window.</summary>
public sealed class SurfaceResult : RecordingResult
{
    private readonly Func<OutlierCounts> countOutliers;

    internal SurfaceResult(RunNotes notes, Recording recording, Func<OutlierCounts> countOutliers)
        : base(notes, recording) => this.countOutliers = countOutliers;

    /// <summary>The options, with their defaults filled in.</summary>
    public SurfaceOptions Options { get; internal init; } = new();

    /// <summary>The surface that <see cref="SurfaceOptions.At"/> chose.</summary>
    public SurfaceView View { get; internal init; } = new();

    /// <summary>The labels of channels with a MAD of zero, which were scaled like the others.</summary>
    public IReadOnlyList<string> ZeroMad { get; internal init; } = [];

    /// <summary>How many electrodes each surface passes through.</summary>
    public int Electrodes => View.Points.Count / Options.Fit.Window;

    /// <summary>How many surfaces there are. A window never crosses a gap.</summary>
    public long Windows => Stretches.Sum(stretch => (stretch.Count + Options.Fit.Window - 1) / Options.Fit.Window);

    /// <summary>Last windows that were filled up with their own last sample.</summary>
    public int ShortWindows => Stretches.Count(stretch => stretch.Count % Options.Fit.Window != 0);

    /// <summary>About the highest frequency that is kept, in hertz.</summary>
    public double Bandwidth => FittedSamples.Bandwidth(Recording.SampleRate, Options.Fit.Window);

    private IEnumerable<Stretch> Stretches => Enumerable.Range(0, Recording.EpochCount).SelectMany(Recording.Stretches);

    /// <summary>
    /// Counts over the whole recording. It reads the input, unless the result has been read or saved whole.
    /// </summary>
    public OutlierCounts Outliers() => countOutliers();
}
