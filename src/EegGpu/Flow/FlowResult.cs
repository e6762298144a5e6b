using EegGpu.Maps;
using EegGpu.Results;

namespace EegGpu.Flow;

/// <summary>How much activity was tracked in each lobe over time, in one kind of trial.</summary>
public sealed class ConditionCurves
{
    internal ConditionCurves() { }

    /// <summary>The stimulus, and with a response, whether it came.</summary>
    public string Name { get; internal init; } = "";

    /// <summary>What time zero is: <c>stimulus</c> or <c>response</c>.</summary>
    public string Zero { get; internal init; } = "";

    /// <summary>How many trials there were.</summary>
    public int Trials { get; internal init; }

    /// <summary>Seconds.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>[time, lobe]: the mean number of tracked vectors.</summary>
    public NdArray<double> Curves { get; internal init; } = NdArray<double>.Empty;
}

/// <summary>
/// The flow of continuous data; or of the average of trials, with curves and moves from the single trials.
/// </summary>
public sealed class FlowResult : Result
{
    private readonly Func<IEnumerable<int>, IEnumerable<float[]>> readVectors;

    internal FlowResult(RunNotes notes, CellGrid cells, Func<IEnumerable<int>, IEnumerable<float[]>> readVectors)
        : base(notes)
    {
        Cells = cells;
        this.readVectors = readVectors;
    }

    /// <summary>What was asked for.</summary>
    public FlowOptions Options { get; internal init; } = new();

    /// <summary>The electrodes and their values.</summary>
    public ScalpSeries Scalp { get; internal init; } = new();

    /// <summary>The time of the first frame of each pair, in seconds.</summary>
    public IReadOnlyList<double> Times { get; internal init; } = [];

    /// <summary>How well each pair's motion predicts its second frame: the peak signal-to-noise ratio, in dB.</summary>
    public IReadOnlyList<double> Psnr { get; internal init; } = [];

    /// <summary>The mean of that; with trials, over the single trials' pairs.</summary>
    public double MeanPsnr { get; internal init; }

    /// <summary>Where one lobe ends and the next begins.</summary>
    public LobeBorders Borders { get; internal init; } = new();

    /// <summary>The clusters that were followed, in order of their start.</summary>
    public IReadOnlyList<Track> Tracks { get; internal init; } = [];

    /// <summary>
    /// [pair, lobe]: the tracked vectors in each lobe; with trials, the mean of their own curves, less that of any
    /// subtracted condition.
    /// </summary>
    public NdArray<double> Curves { get; internal init; } = NdArray<double>.Empty;

    /// <summary>[from lobe, to lobe]: how often a track crossed that border; with trials, in all of them.</summary>
    public NdArray<int> Moves { get; internal init; } = NdArray<int>.Empty;

    /// <summary>The test of the moves and curves; null without <see cref="FlowOptions.Surrogates"/>.</summary>
    public FlowChance? Chance { get; internal init; }

    /// <summary>One for each kind of trial; empty for continuous data.</summary>
    public IReadOnlyList<ConditionCurves> Conditions { get; internal init; } = [];

    /// <summary>How many vectors there are along each side of a frame.</summary>
    public int CellsAcross => Cells.Across;

    /// <summary>How fast the whole analysis ran; zero for a result that was read from a file.</summary>
    public double FramesPerSecond { get; internal init; }

    /// <summary>The seconds that estimating one pair's motion took; on a GPU, only to queue the work.</summary>
    public double MotionSeconds { get; internal init; }

    /// <summary>Frames in a second of the recording.</summary>
    internal double FrameRate { get; init; }

    internal CellGrid Cells { get; }

    /// <summary>Where on the map a vector stands. It is on the scalp within a radius of 1.</summary>
    public PlanePoint CellCentre(int row, int column) => Cells.Point(row * Cells.Across + column);

    /// <summary>
    /// The motion of some pairs, each [row, column, right and forward] in pixels a frame, NaN off the scalp. A result
    /// that was read from a file reads them from it now.
    /// </summary>
    public IEnumerable<NdArray<float>> Vectors(IEnumerable<int> pairs) =>
        readVectors(pairs).Select(vectors => new NdArray<float>(vectors, CellsAcross, CellsAcross, 2));
}

/// <summary>The curves of several subjects, averaged.</summary>
public sealed class FlowAverage : Result
{
    internal FlowAverage(RunNotes notes)
        : base(notes) { }

    /// <summary>One for each kind of trial, with the trials of all the subjects counted.</summary>
    public IReadOnlyList<ConditionCurves> Conditions { get; internal init; } = [];

    internal double FrameRate { get; init; }
}
