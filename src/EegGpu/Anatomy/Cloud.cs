using EegGpu.Numerics;

namespace EegGpu.Anatomy;

/// <summary>Weighted places, each of which stands for a round Gaussian about it.</summary>
/// <param name="Places">In the head frame.</param>
/// <param name="Weights">One for each.</param>
/// <param name="Blur">The Gaussians' standard deviation, in metres.</param>
internal sealed record Cloud(Point3[] Places, double[] Weights, double Blur)
{
    // In standard deviations: where a Gaussian is cut off, and how far the places that stand for one reach.
    private const double Reach = 3.5;
    private const int Steps = 3;

    /// <summary>A Gaussian of any shape, as places a standard deviation apart along its axes.</summary>
    public static Cloud Gaussian(Point3 mean, Matrix covariance, double blur)
    {
        if (!(covariance.Trace() > 0 && double.IsFinite(covariance.Trace())))
            return new([mean], [1], blur);

        var (variances, directions) = covariance.Eigen();
        Point3[] axes = directions
            .ScaleColumns(axis => Math.Sqrt(Math.Max(variances[axis], 0)))
            .AsColumnMajorArray()
            .ToPoints();
        var steps = Enumerable.Range(-Steps, 2 * Steps + 1);
        var cube = from x in steps from y in steps from z in steps select new Point3(x, y, z);
        Point3[] ball = [.. cube.Where(step => step.Length <= Reach)];
        Point3[] places = [.. ball.Select(step => mean + axes[0] * step.X + axes[1] * step.Y + axes[2] * step.Z)];
        return new(places, Arrays.Softmax([.. ball.Select(step => -step.Dot(step) / 2)]), blur);
    }

    /// <summary>Each voxel of the stage's lattice with the weight that lies in it.</summary>
    public Volume On(Stage stage)
    {
        var volume = stage.EmptyVolume();
        double width = Math.Max(Blur * stage.FromHead.Scale / Stage.VoxelSize, 0.5);
        foreach (var (place, weight) in Places.Zip(Weights))
        {
            var centre = volume.IndicesOf(stage.FromHead.Move(place));
            var (left, alongRow) = Profile(centre.X, width, volume.Size[0]);
            var (back, alongColumn) = Profile(centre.Y, width, volume.Size[1]);
            var (bottom, alongPile) = Profile(centre.Z, width, volume.Size[2]);
            for (int k = 0; k < alongPile.Length && alongRow.Length > 0; k++)
            for (int j = 0; j < alongColumn.Length; j++)
            {
                var row = volume.Values.AsSpan(volume.IndexOf(left, back + j, bottom + k), alongRow.Length);
                float factor = (float)weight * alongPile[k] * alongColumn[j];
                for (int i = 0; i < row.Length; i++)
                    row[i] += factor * alongRow[i];
            }
        }

        return volume;
    }

    /// <summary>A Gaussian's shares along one index, from the first that lies in the lattice.</summary>
    private static (int First, float[] Shares) Profile(double centre, double width, int size)
    {
        int first = (int)Math.Ceiling(centre - Reach * width);
        int last = (int)Math.Floor(centre + Reach * width);
        var indices = Enumerable.Range(first, last - first + 1);
        double[] shares = Arrays.Softmax([.. indices.Select(index => -Math.Pow((index - centre) / width, 2) / 2)]);
        var inside = shares.Take(size - first).Skip(-first);
        return (Math.Max(first, 0), [.. inside.Select(share => (float)share)]);
    }
}
