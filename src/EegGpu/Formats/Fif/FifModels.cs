using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Reads MNE's covariances and forward solutions.</summary>
internal static class FifModels
{
    private const int NoiseKind = 1,
        EegMethod = 2,
        FreeOrientation = 2,
        HeadFrame = 4,
        MriFrame = 5;

    /// <summary>Null if the file holds no noise covariance.</summary>
    public static NoiseCovariance? ReadCovariance(string path)
    {
        using var file = new FifFile(path);
        if (
            file
                .Root.Find(FifBlockKind.Covariance)
                .FirstOrDefault(block => block[FifTagKind.CovarianceKind]?.Number == NoiseKind)
            is not { } block
        )
            return null;
        file.RequireWhole();
        string[] labels = block.Require(FifTagKind.RowNames).Names;
        bool isFull = block[FifTagKind.Covariance] is not null;
        double[] stored = block.Require(isFull ? FifTagKind.Covariance : FifTagKind.CovarianceDiagonal).Numbers;
        if (
            labels.Length > RecordingFile.MostChannels
            || stored.Length != (isFull ? labels.Length * (labels.Length + 1L) / 2 : labels.Length)
        )
            throw new InvalidDataException("its covariance does not match its channels");

        // The lower triangle, row by row.
        var values = new double[labels.Length, labels.Length];
        for (int row = 0, next = 0; row < labels.Length; row++)
        for (int column = isFull ? 0 : row; column <= row; column++)
            values[row, column] = values[column, row] = stored[next++];
        return new NoiseCovariance(labels, values)
        {
            IsOfSingleTrials = true,
            BadChannels = FifInfo.BadChannels(block),
            Projectors = FifInfo.AppliedProjectors(block),
        };
    }

    public static LeadField ReadForward(string path)
    {
        using var file = new FifFile(path);
        file.RequireWhole();
        var solution = file.Root.Find(FifBlockKind.ForwardSolution)
            .FirstOrDefault(block => block[FifTagKind.IncludedMethods]?.Number == EegMethod)
            ?? throw new InputException(
                $"{path} holds no EEG forward solution. Make one with mne.make_forward_solution(..., eeg=True)."
            );
        if (solution.Require(FifTagKind.SourceOrientation).Number != FreeOrientation)
            throw new InputException(
                $"The sources of {path} have fixed orientations, and dipoles need all three. Save the forward solution as make_forward_solution returns it."
            );

        var toHead = MriToHead(file);
        Point3[] points =
        [
            .. file
                .Root.Find(FifBlockKind.SourceSpace)
                .SelectMany(space =>
                {
                    var used = space
                        .Require(FifTagKind.SourcePoints)
                        .Numbers.ToPoints()
                        .Zip(space.Require(FifTagKind.SourceSelection).Numbers)
                        .Where(pair => pair.Second != 0)
                        .Select(pair => pair.First);
                    return space[FifTagKind.CoordinateFrame]?.Number == HeadFrame
                        ? used
                        : used.Select(point => Rotate(toHead.Value, point) + toHead.Value[3]);
                }),
        ];

        // Stored as [3 point + axis, channel], with the channels' names on its columns.
        var matrix = solution
            .Find(FifBlockKind.NamedMatrix)
            .FirstOrDefault(block => block[FifTagKind.ForwardSolution] is not null)
            ?? solution;
        string[] labels = matrix.Require(FifTagKind.ColumnNames).Names;
        if (!matrix.Require(FifTagKind.ForwardSolution).Shape.SequenceEqual([3L * points.Length, labels.Length]))
            throw new InvalidDataException("its gains do not match its sources and channels");
        double[] stored = matrix.Require(FifTagKind.ForwardSolution).Numbers;
        bool inHead = solution.Require(FifTagKind.CoordinateFrame).Number == HeadFrame;
        var gains = new float[points.Length, 3, labels.Length];
        for (int point = 0; point < points.Length; point++)
        for (int channel = 0, at = 3 * point * labels.Length; channel < labels.Length; channel++, at++)
        {
            var gain = new Point3(stored[at], stored[at + labels.Length], stored[at + 2 * labels.Length]);
            var (x, y, z) = inHead ? gain : Rotate(toHead.Value, gain);
            (gains[point, 0, channel], gains[point, 1, channel], gains[point, 2, channel]) = (
                (float)x,
                (float)y,
                (float)z
            );
        }

        return new LeadField(points, gains, labels) { BadChannels = FifInfo.BadChannels(file.Root) };
    }

    private static Point3 Rotate(Point3[] rows, Point3 point) =>
        new(rows[0].Dot(point), rows[1].Dot(point), rows[2].Dot(point));

    /// <summary>Three rows of rotation, then the translation. A transform's tag holds two frames, itself and its inverse.</summary>
    private static Lazy<Point3[]> MriToHead(FifFile file) =>
        new(() =>
        {
            foreach (
                var tag in AllTags(file.Root).Where(tag => tag is { Kind: FifTagKind.CoordinateTransform, Length: 104 })
            )
            {
                var frames = (
                    tag.File.Int32(tag.Offset, bigEndian: true),
                    tag.File.Int32(tag.Offset + 4, bigEndian: true)
                );
                Point3[] both = new NumberFormat(NumberKind.Float, 4, BigEndian: true)
                    .DecodeAll(tag.Bytes.AsSpan(8))
                    .ToPoints();
                if (frames is (MriFrame, HeadFrame) or (HeadFrame, MriFrame))
                    return frames.Item2 == HeadFrame ? both[..4] : both[4..];
            }

            throw new InvalidDataException("it has no transform from MRI to head coordinates");
        });

    private static IEnumerable<FifTag> AllTags(FifBlock block) => block.Tags.Concat(block.Blocks.SelectMany(AllTags));
}
