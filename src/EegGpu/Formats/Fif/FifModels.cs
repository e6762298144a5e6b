using EegGpu.Anatomy;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Formats.Fif;

/// <summary>Reads MNE's covariances and forward solutions.</summary>
internal static class FifModels
{
    // MNE's FIFFV_MNE_NOISE_COV, FIFFV_MNE_EEG and FIFFV_MNE_FREE_ORI.
    private const int NoiseKind = 1;
    private const int EegMethod = 2;
    private const int FreeOrientation = 2;

    /// <summary>Null if the file holds no noise covariance.</summary>
    public static NoiseCovariance? ReadCovariance(string path)
    {
        using var file = new FifFile(path);
        var block = file.Root.FindWhere(FifBlockKind.Covariance, FifTagKind.CovarianceKind, NoiseKind);
        if (block is null)
            return null;
        file.RequireWhole();
        string[] labels = block.Require(FifTagKind.RowNames).Names;
        return new NoiseCovariance(labels, CovarianceMatrix(block, labels.Length))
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
        var solution = FreeEegSolution(file);

        // A file that is all in the head frame need not have the transform.
        var stated = FifTransform.MriToHead(file);
        var toHead = new Lazy<Affine>(() =>
            stated ?? throw new InvalidDataException("it has no transform from MRI to head coordinates")
        );
        Point3[] points = [.. file.Root.Find(FifBlockKind.SourceSpace).SelectMany(space => UsedPoints(space, toHead))];

        var matrix = GainBlock(solution);
        string[] labels = matrix.Require(FifTagKind.ColumnNames).Names;
        var gainTag = matrix.Require(FifTagKind.ForwardSolution);
        if (!gainTag.Shape.SequenceEqual([3L * points.Length, labels.Length]))
            throw new InvalidDataException("its gains do not match its sources and channels");
        double[] stored = gainTag.Numbers;
        bool isInHead = solution.Require(FifTagKind.CoordinateFrame).Number == FifTransform.HeadFrame;
        var gains = Gains(stored, points.Length, labels.Length, isInHead ? null : toHead);
        return new LeadField(points, gains, labels)
        {
            BadChannels = FifInfo.BadChannels(file.Root),
            Anatomy = stated is { } move ? AnatomyOf(file).Moved(move) : null,
        };
    }

    /// <summary>A forward file names its subject, and holds none of its anatomy.</summary>
    private static HeadAnatomy AnatomyOf(FifFile file)
    {
        var anatomy = new HeadAnatomy(
            file.Root.FindFirst(FifBlockKind.SourceSpace)?[FifTagKind.SubjectName]?.Text ?? ""
        );
        return anatomy.IsTemplate ? anatomy with { ToMni = Affine.Identity } : anatomy;
    }

    /// <summary>[channel, channel], from the lower triangle row by row, or from the diagonal alone.</summary>
    private static double[,] CovarianceMatrix(FifBlock block, int channels)
    {
        bool isFull = block[FifTagKind.Covariance] is not null;
        double[] stored = block.Require(isFull ? FifTagKind.Covariance : FifTagKind.CovarianceDiagonal).Numbers;
        long expected = isFull ? channels * (channels + 1L) / 2 : channels;
        if (channels > RecordingFile.MostChannels || stored.Length != expected)
            throw new InvalidDataException("its covariance does not match its channels");

        var values = new double[channels, channels];
        int next = 0;
        for (int row = 0; row < channels; row++)
        for (int column = isFull ? 0 : row; column <= row; column++)
        {
            values[row, column] = stored[next];
            values[column, row] = stored[next];
            next++;
        }

        return values;
    }

    private static FifBlock FreeEegSolution(FifFile file)
    {
        var solution = file.Root.FindWhere(FifBlockKind.ForwardSolution, FifTagKind.IncludedMethods, EegMethod);
        if (solution is null)
            throw new InputException(
                $"{file.Path} holds no EEG forward solution. Make one with mne.make_forward_solution(..., eeg=True)."
            );
        if (solution.Require(FifTagKind.SourceOrientation).Number != FreeOrientation)
            throw new InputException(
                $"The sources of {file.Path} have fixed orientations, and dipoles need all three. "
                    + "Save the forward solution as make_forward_solution returns it."
            );
        return solution;
    }

    /// <summary>The points of a source space that are in use, in the head frame.</summary>
    private static IEnumerable<Point3> UsedPoints(FifBlock space, Lazy<Affine> toHead)
    {
        Point3[] points = space.Require(FifTagKind.SourcePoints).Numbers.ToPoints();
        double[] inUse = space.Require(FifTagKind.SourceSelection).Numbers;
        bool isInHead = space[FifTagKind.CoordinateFrame]?.Number == FifTransform.HeadFrame;
        foreach (var (point, flag) in points.Zip(inUse))
        {
            if (flag != 0)
                yield return isInHead ? point : toHead.Value.Move(point);
        }
    }

    /// <summary>The block that holds the gains, and the channels' names as those of its columns.</summary>
    private static FifBlock GainBlock(FifBlock solution)
    {
        var matrices = solution.Find(FifBlockKind.NamedMatrix);
        return matrices.FirstOrDefault(block => block[FifTagKind.ForwardSolution] is not null) ?? solution;
    }

    /// <summary>[point, axis, channel], as they are stored, with the axes turned if a transform is given.</summary>
    private static float[,,] Gains(double[] stored, int points, int channels, Lazy<Affine>? toHead)
    {
        var gains = new float[points, 3, channels];
        for (int point = 0; point < points; point++)
        for (int channel = 0; channel < channels; channel++)
        {
            int at = 3 * point * channels + channel;
            var gain = new Point3(stored[at], stored[at + channels], stored[at + 2 * channels]);
            if (toHead is not null)
                gain = toHead.Value.Linear * gain;
            gains[point, 0, channel] = (float)gain.X;
            gains[point, 1, channel] = (float)gain.Y;
            gains[point, 2, channel] = (float)gain.Z;
        }

        return gains;
    }
}
