using EegGpu.Numerics;
using EegGpu.Recordings;
using EegGpu.Signals;

namespace EegGpu.Maps;

/// <summary>The electrodes that have a place on the map, and their values less the baseline's mean.</summary>
internal sealed class ScalpData
{
    // Half the step between the rings of the 10-10 system, in radians.
    private const double RingWidth = 0.17;

    private readonly MapOptions options;

    public ScalpData(Recording recording, MapOptions options)
    {
        Require.InRange(options.Size, 16, 2048);
        Require.InRange(options.Every, 1, 1_000_000);
        (this.options, Warnings) = (options, [.. recording.Warnings]);
        int[] rows = PlacedChannels.Choose(recording, options.Selection, Warnings);
        Plane = PlacedChannels.Plane(recording, rows);
        if (options.DropOuter)
        {
            double lowest = Plane.Electrodes.Max(electrode => electrode.Radius) - RingWidth / Plane.EdgeAngle;
            rows = [.. rows.Where((_, i) => Plane.Electrodes[i].Radius < lowest)];
            Plane = PlacedChannels.Plane(recording, rows);
        }

        Excerpt = Excerpt.Of(recording, options.Selection, Warnings, rows);
        var pieces = Enumerable.Range(0, Excerpt.Windows.Count).Select(index => Read(index, Excerpt.Windows[index]));
        Pieces = Excerpt.HasTrials
            ? [pieces.Aggregate((sum, trial) => sum + trial) / Excerpt.Windows.Count]
            : [.. pieces];
        Times =
        [
            .. Pieces
                .Zip(Excerpt.Windows)
                .SelectMany(part =>
                    Enumerable.Range(0, part.First.ColumnCount).Select(frame => part.Second.StartTime + frame / Rate)
                ),
        ];
        if (Pieces.All(piece => piece.Energy() == 0))
            Warnings.Add("Every value is zero, so the maps are blank.");
        if (Times.Length > 2 * Rate && SignalChecks.IsMostlyConstant(Pieces))
            Warnings.Add(
                "Nine tenths of the data is constant in time. If that is the amplifier's offset, give `Band` or `Baseline`, or run 'clean --highpass' first."
            );
    }

    public List<string> Warnings { get; }

    public ScalpPlane Plane { get; }

    public Excerpt Excerpt { get; }

    /// <summary>[channel, frame]: the average of the trials, or the stretches between gaps.</summary>
    public Matrix[] Pieces { get; }

    public double[] Times { get; }

    public double Rate => Excerpt.SampleRate / options.Every;

    private double[] SharedOffset =>
        field ??=
            Excerpt.Baselines.Count == 0
                ? new double[Excerpt.Channels.Length]
                : Dense.JoinColumns(Excerpt.Channels.Length, Excerpt.Baselines.Select(Excerpt.Read)).MeanColumn();

    /// <summary>The volts at the end of the colour scale, for each frame. The global range is passed by 1% of frames, so that one artefact does not set it.</summary>
    public double[][] Ranges(IReadOnlyList<Matrix> pieces)
    {
        double[][] peaks =
        [
            .. pieces.Select(piece =>
                piece.AsColumnMajorArray().Chunk(piece.RowCount).Select(frame => frame.Max(Math.Abs)).ToArray()
            ),
        ];
        double global = peaks.SelectMany(piece => piece).Where(peak => peak > 0).DefaultIfEmpty(1e-6).Quantile(0.99);
        return
        [
            .. peaks.Select(piece =>
                Array.ConvertAll(piece, peak => options.ColourRange == ColourRange.Frame && peak > 0 ? peak : global)
            ),
        ];
    }

    /// <summary>A stretch less the baseline of the window with this index.</summary>
    public Matrix Read(int index, Stretch stretch)
    {
        var values = Excerpt.Read(stretch);
        values.AddToColumns(
            Excerpt.HasTrials && Excerpt.Baselines.Count > 0
                ? Excerpt.Read(Excerpt.Baselines[index]).MeanColumn()
                : SharedOffset,
            -1
        );
        return options.Every == 1
            ? values
            : values.PickColumns([
                .. Enumerable
                    .Range(0, Layout.Pieces(values.ColumnCount, options.Every))
                    .Select(frame => frame * options.Every),
            ]);
    }
}
