using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Maps;

/// <summary>The electrodes that have a place on the map, and their values less the baseline's mean.</summary>
internal sealed class ScalpData
{
    // Half the step between the rings of the 10-10 system, in radians.
    private const double RingWidth = 0.17;

    // The global colour range is passed by 1% of the frames, so that one artefact does not set it.
    private const double RangeQuantile = 0.99;
    private const double BlankRange = 1e-6;

    // In a shorter span, a constant may be the signal.
    private const double OffsetSeconds = 2;

    private readonly FrameOptions options;

    public ScalpData(Recording recording, FrameOptions options, HostThreads threads)
    {
        this.options = options;
        Warnings = [.. recording.Warnings];
        int[] rows = PlacedChannels.Choose(recording, options.Selection, Warnings);
        if (options.DropOuter)
            rows = WithoutOuterRing(rows, PlacedChannels.Plane(recording, rows));
        Plane = PlacedChannels.Plane(recording, rows);

        Contrast = Contrast.Cut(options.Selection, one => Trials.Cut(recording, one, threads, Warnings, rows));
        Pieces = [.. Contrast.Pieces().Select(Thin)];
        PieceRanges = Ranges(Pieces);
        Times = [.. Pieces.Zip(Trials.Windows, TimesOf).SelectMany(times => times)];
        WarnOfDoubts();
    }

    public List<string> Warnings { get; }

    public ScalpPlane Plane { get; }

    public Contrast Contrast { get; }

    /// <summary>Without any that are subtracted.</summary>
    public Trials Trials => Contrast.First;

    /// <summary>
    /// [channel, frame]: the average of the trials or the difference of two, or the stretches between gaps.
    /// </summary>
    public Matrix[] Pieces { get; }

    /// <summary>[piece][frame]: the volts at the end of the colour scale.</summary>
    public double[][] PieceRanges { get; }

    public double[] Times { get; }

    /// <summary>Frames a second.</summary>
    public double Rate => Trials.SampleRate / options.Every;

    /// <summary>
    /// A stretch of one trial less its own baseline, as [channel, frame], and each frame's colour range.
    /// </summary>
    public (Matrix Volts, double[] Ranges) ReadTrial(Trials trials, int trial, Stretch stretch) =>
        FramesOf(trials.ReadLessBaseline(trial, stretch));

    /// <summary>The same of any samples that are [channel, sample].</summary>
    public (Matrix Volts, double[] Ranges) FramesOf(Matrix samples)
    {
        var volts = Thin(samples);
        return (volts, Ranges([volts])[0]);
    }

    public ScalpSeries ToSeries()
    {
        int channels = Trials.Channels.Length;
        var values = new float[Times.Length * channels];
        int filled = 0;
        foreach (var piece in Pieces)
        {
            foreach (double volts in piece.AsColumnMajorArray())
                values[filled++] = (float)volts;
        }

        return new ScalpSeries
        {
            Size = options.Size,
            EdgeAngle = Plane.EdgeAngle,
            Channels = [.. Trials.Labels],
            Electrodes = Plane.Places,
            Times = Times.AsReadOnly(),
            Values = new NdArray<float>(values, Times.Length, channels),
            Ranges = [.. PieceRanges.SelectMany(ranges => ranges)],
        };
    }

    private static int[] WithoutOuterRing(int[] rows, ScalpPlane plane)
    {
        double ring = plane.Electrodes.Max(electrode => electrode.Radius) - RingWidth / plane.EdgeAngle;
        return [.. rows.Where((_, i) => plane.Electrodes[i].Radius < ring)];
    }

    private static double[] Peaks(Matrix piece) =>
        [.. piece.AsColumnMajorArray().Chunk(piece.RowCount).Select(frame => frame.Max(Math.Abs))];

    private double[][] Ranges(IReadOnlyList<Matrix> pieces)
    {
        double[][] peaks = [.. pieces.Select(Peaks)];
        var nonzero = peaks.SelectMany(piece => piece).Where(peak => peak > 0);
        double global = nonzero.DefaultIfEmpty(BlankRange).Quantile(RangeQuantile);
        double RangeOf(double peak) => options.ColourRange == ColourRange.Frame && peak > 0 ? peak : global;
        return [.. peaks.Select(piece => Array.ConvertAll(piece, RangeOf))];
    }

    private Matrix Thin(Matrix samples)
    {
        if (options.Every == 1)
            return samples;
        int frames = Layout.Pieces(samples.ColumnCount, options.Every);
        return samples.PickColumns([.. Enumerable.Range(0, frames).Select(frame => frame * options.Every)]);
    }

    private IEnumerable<double> TimesOf(Matrix piece, Stretch window) =>
        Enumerable.Range(0, piece.ColumnCount).Select(frame => window.StartTime + frame / Rate);

    private void WarnOfDoubts()
    {
        if (Pieces.All(piece => piece.Energy() == 0))
            Warnings.Add("Every value is zero, so the maps are blank.");
        if (Times.Length > OffsetSeconds * Rate && SignalChecks.IsMostlyConstant(Pieces))
        {
            Warnings.Add(
                "Nine tenths of the data is constant in time. If that is the amplifier's offset, "
                    + "give `Band` or `Baseline`, or run 'clean --highpass' first."
            );
        }
    }
}
