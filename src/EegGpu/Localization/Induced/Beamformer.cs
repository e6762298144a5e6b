using EegGpu.Compute;
using EegGpu.Numerics;

namespace EegGpu.Localization.Induced;

/// <summary>
/// A minimum-variance filter for each point of the grid (Van Veen et al. 1997), which passes that point's dipole and as
/// little else as it can. The orientation is the one with the most power for its sensor noise (Sekihara and Nagarajan
/// 2008). One set of filters serves all that is compared, so that they make no difference themselves.
/// </summary>
internal sealed class Beamformer
{
    // The ridge, as a share of the mean variance. It grows with the covariance's own sampling error, from a floor that
    // keeps an inexact head from cancelling a strong source.
    private const double LeastRidge = 0.01;

    // Squaring a matrix this often leaves only its largest eigenvector.
    private const int Squarings = 12;

    // Keeps a direction that has no field from being chosen.
    private const double OrientationRidge = 1e-7;

    // [channel, component], after which the covariance with its ridge is the identity.
    private readonly Matrix whitening;

    // [component, point], in ampere-metres for a whitened unit.
    private readonly Matrix filters;

    // Of the whitened data, which is diagonal.
    private readonly double[] variances;

    /// <param name="problem">The head, and the directions that the data has.</param>
    /// <param name="covariance">[channel, channel], of all the data that is compared.</param>
    /// <param name="independentSamples">How many that covariance is worth.</param>
    /// <param name="device">Whitens the lead field.</param>
    public Beamformer(InverseProblem problem, Matrix covariance, double independentSamples, Device device)
    {
        var basis = problem.Whitener.Basis;
        var (powers, axes) = basis.TransposeTimes(covariance.Times(basis)).Eigen();
        if (!(powers[0] > 0))
            throw new InputException("The trials are all the same, so nothing is induced. Give the single trials.");
        double ridge = powers.Average() * Math.Max(LeastRidge, powers.Length / independentSamples);
        double[] precisions = [.. powers.Select(power => 1 / (Math.Max(0, power) + ridge))];
        variances = [.. powers.Zip(precisions, (power, precision) => power * precision)];
        var whitened = problem.With(
            problem.Whitener.Rescaled(axes.ScaleColumns(i => Math.Sqrt(precisions[i])), "data")
        );
        whitening = whitened.Whitener.Transposed;

        using var workspace = new Workspace(device);
        var table = whitened.GridGains(workspace);
        float[] gains = workspace.Download(table.Values, 3 * table.Points * table.Stride);
        filters = Dense.Zeros(powers.Length, table.Points);
        Orientations = new Point3[table.Points];
        device.Threads.For(table.Points, point =>
            Solve(point, gains.AsSpan(3 * point * table.Stride, 3 * table.Stride), precisions)
        );
    }

    public Point3[] Orientations { get; }

    /// <summary>The weights of the channels that give a point's moment, in ampere-metres per volt.</summary>
    public double[] FilterAt(int point) => whitening.Times(filters.ColumnRange(point, 1)).AsColumnMajorArray();

    /// <summary>Of two points' outputs. It is large where both see the same source.</summary>
    public double Correlation(int one, int other)
    {
        double Product(int left, int right) =>
            variances.Select((variance, i) => variance * filters[i, left] * filters[i, right]).Sum();
        return Product(one, other) / Math.Sqrt(Product(one, one) * Product(other, other));
    }

    /// <summary>The mean square of every point's moment, in some samples that are [channel, time].</summary>
    public double[] Powers(Matrix volts)
    {
        // A long piece enters only through a square root of its scatter, which has fewer columns.
        var root = whitening.TransposeTimes(volts);
        if (root.ColumnCount > root.RowCount)
        {
            var (energies, patterns) = root.Scatter().Eigen();
            root = patterns.ScaleColumns(i => Math.Sqrt(Math.Max(0, energies[i])));
        }

        var moments = root.TransposeTimes(filters);
        return
        [
            .. Enumerable
                .Range(0, filters.ColumnCount)
                .Select(point => moments.ColumnEnergy(point) / volts.ColumnCount),
        ];
    }

    private static Point3 Strongest(Matrix3 matrix)
    {
        for (int round = 0; round < Squarings; round++)
        {
            matrix *= 1 / matrix.Trace;
            matrix *= matrix;
        }

        var columns = matrix.Transposed;
        return new[] { columns.X, columns.Y, columns.Z }.MaxBy(column => column.Length).Unit;
    }

    /// <summary>With G the whitened fields, it maximizes u'G'Gu over u'G'ΛGu, where Λ holds the precisions.</summary>
    private void Solve(int point, ReadOnlySpan<float> fields, double[] precisions)
    {
        int stride = fields.Length / 3;
        var gains = new Point3[precisions.Length];
        Matrix3 signal = default;
        Matrix3 noise = default;
        for (int i = 0; i < gains.Length; i++)
        {
            gains[i] = new Point3(fields[i], fields[stride + i], fields[2 * stride + i]);
            signal += Matrix3.Outer(gains[i]);
            noise += Matrix3.Outer(gains[i]) * precisions[i];
        }

        if (!(signal.Trace > 0))
            return;
        var orientation = Strongest((noise * (1 / noise.Trace) + Matrix3.Identity * OrientationRidge).Inverse * signal);
        double scale = InverseProblem.MomentUnit / orientation.Dot(signal * orientation);
        var filter = filters.ColumnSpan(point);
        for (int i = 0; i < gains.Length; i++)
            filter[i] = gains[i].Dot(orientation) * scale;
        Orientations[point] = orientation;
    }
}
