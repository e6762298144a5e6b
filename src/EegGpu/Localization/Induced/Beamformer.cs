using EegGpu.Compute;
using EegGpu.Numerics;

namespace EegGpu.Localization.Induced;

/// <summary>
/// Minimum-variance filters (Van Veen et al. 1997), which pass a point's dipole and as little else as they can. The
/// orientation is the one with the most power for its sensor noise (Sekihara and Nagarajan 2008). One set of filters
/// serves all that is compared, so that they make no difference themselves. Each point of the grid has two. The sharp
/// one finds a weak source, but takes a strong one for interference if the head is inexact. The blunt one keeps that.
/// </summary>
internal sealed class Beamformer
{
    // The ridges, as shares of the mean variance. The sharp one grows with the covariance's own sampling error.
    private const double SharpRidge = 0.01;
    private const double BluntRidge = 1;

    // Squaring a matrix this often leaves only its largest eigenvector.
    private const int Squarings = 12;

    // Keeps a direction that has no field from being chosen.
    private const double OrientationRidge = 1e-7;

    // [channel, component], after which the covariance with the sharp ridge is the identity.
    private readonly Matrix whitening;

    // [component, filter], in ampere-metres for a whitened unit. The sharp ones of all points come first.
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
        double meanPower = powers.Average();
        double[] PrecisionsWith(double ridge) =>
            [.. powers.Select(power => 1 / (Math.Max(0, power) + ridge * meanPower))];
        double sharpRidge = Math.Max(SharpRidge, powers.Length / independentSamples);
        double[] precisions = PrecisionsWith(sharpRidge);
        double[] bluntPrecisions = PrecisionsWith(sharpRidge + BluntRidge);
        variances = [.. powers.Zip(precisions, (power, precision) => power * precision)];
        var whitened = problem.With(
            problem.Whitener.Rescaled(axes.ScaleColumns(i => Math.Sqrt(precisions[i])), "data")
        );
        whitening = whitened.Whitener.Transposed;

        using var workspace = new Workspace(device);
        var table = whitened.GridGains(workspace);
        float[] gains = workspace.Download(table.Values, 3 * table.Points * table.Stride);
        filters = Dense.Zeros(powers.Length, 2 * table.Points);
        Orientations = new Point3[Count];
        device.Threads.For(Count, filter =>
        {
            var fields = gains.AsSpan(3 * (filter % table.Points) * table.Stride, 3 * table.Stride);
            Solve(filter, fields, precisions, IsBlunt(filter) ? bluntPrecisions : precisions);
        });
    }

    /// <summary>Of filters.</summary>
    public int Count => filters.ColumnCount;

    /// <summary>Of each filter.</summary>
    public Point3[] Orientations { get; }

    public int[] FiltersAt(int point) => [point, Count / 2 + point];

    public bool IsBlunt(int filter) => filter >= Count / 2;

    /// <summary>The weights of the channels that give a point's moment, in ampere-metres per volt.</summary>
    public double[] Weights(int filter) => whitening.Times(filters.ColumnRange(filter, 1)).AsColumnMajorArray();

    /// <summary>Of two filters' outputs. It is large where both see the same source.</summary>
    public double Correlation(int one, int other)
    {
        double Product(int left, int right) =>
            variances.Select((variance, i) => variance * filters[i, left] * filters[i, right]).Sum();
        return Product(one, other) / Math.Sqrt(Product(one, one) * Product(other, other));
    }

    /// <summary>The mean square of every filter's output, for data that is [channel, column].</summary>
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
                .Select(filter => moments.ColumnEnergy(filter) / volts.ColumnCount),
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

    /// <summary>
    /// With G the fields and Λ the filter's own precisions, it maximizes u'G'ΛGu over u'G'Λ²Gu. The fields come
    /// whitened by the sharp precisions.
    /// </summary>
    private void Solve(int index, ReadOnlySpan<float> fields, double[] sharp, double[] precisions)
    {
        int stride = fields.Length / 3;
        var gains = new Point3[precisions.Length];
        Matrix3 signal = default;
        Matrix3 noise = default;
        for (int i = 0; i < gains.Length; i++)
        {
            gains[i] = new Point3(fields[i], fields[stride + i], fields[2 * stride + i]);
            var weighted = Matrix3.Outer(gains[i]) * (precisions[i] / sharp[i]);
            signal += weighted;
            noise += weighted * precisions[i];
        }

        if (!(signal.Trace > 0))
            return;
        var orientation = Strongest((noise * (1 / noise.Trace) + Matrix3.Identity * OrientationRidge).Inverse * signal);
        double scale = InverseProblem.MomentUnit / orientation.Dot(signal * orientation);
        var filter = filters.ColumnSpan(index);
        for (int i = 0; i < gains.Length; i++)
            filter[i] = gains[i].Dot(orientation) * scale * precisions[i] / sharp[i];
        Orientations[index] = orientation;
    }
}
