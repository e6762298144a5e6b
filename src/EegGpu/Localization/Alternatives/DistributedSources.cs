using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;
using EegGpu.Numerics;

namespace EegGpu.Localization.Alternatives;

/// <summary>A root-mean-square map over the grid.</summary>
/// <param name="Points">The grid.</param>
/// <param name="Values">
/// Ampere-metres for the minimum norm; a pure number for sLORETA; significant decibels for an induced change.
/// </param>
/// <param name="AsInMne">sLORETA as MNE scales it; null for the minimum norm, which is the same in both.</param>
internal sealed record SourceMap(Point3[] Points, double[] Values, double[]? AsInMne);

/// <summary>
/// The minimum-norm estimate (Hämäläinen and Ilmoniemi 1994) and sLORETA (Pascual-Marqui 2002), with free
/// orientations and no depth weighting. With M = (G G' + λ I)^(-1/2), the current at a point is (M g)' (M y) and its
/// resolution is (M g)' (M g).
/// </summary>
internal sealed class DistributedSources
{
    // These keep a point that has no field, in one direction or in all, from dividing by zero.
    private const float ResolutionRidge = 1e-6f;
    private const double LeastTrace = 1e-300;

    private readonly Workspace workspace;
    private readonly InverseProblem problem;

    // λ.
    private readonly double ridge;

    // M y as [component, pattern], and M g at every point.
    private readonly Matrix data;
    private readonly GainTable fields;

    private DistributedSources(Workspace workspace, InverseProblem problem, double snr)
    {
        this.workspace = workspace;
        this.problem = problem;
        var gains = problem.GridGains(workspace);
        var cross = new CrossProduct(workspace, 3 * gains.Points, problem.Whitener.Rank, pairs: 1);
        var gram = cross.Of((gains.Values, gains.Values))[0];
        var (powers, axes) = gram.Eigen();
        ridge = powers.Average() / (snr * snr);
        var inverseRoot = axes.ScaleColumns(i => 1 / Math.Sqrt(Math.Max(powers[i], 0) + ridge));
        data = inverseRoot.TransposeTimes(CovarianceRoot(problem));
        fields = Times(gains, inverseRoot);
    }

    public static SourceMap Map(InverseProblem problem, LocalizationOptions options, Device device)
    {
        using var workspace = new Workspace(device);
        var inverse = new DistributedSources(workspace, problem, options.Snr);
        return options.Method == LocalizationMethod.MinimumNorm ? inverse.MinimumNorm() : inverse.Sloreta();
    }

    /// <summary>
    /// The map is quadratic in the data, so the window enters only through a square root of its covariance.
    /// </summary>
    private static Matrix CovarianceRoot(InverseProblem problem)
    {
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        var (energies, patterns) = (active.Scatter() / active.ColumnCount).Eigen();
        return patterns.ScaleColumns(i => Math.Sqrt(Math.Max(energies[i], 0)));
    }

    private SourceMap MinimumNorm()
    {
        double[] currents = MeanSquares(Times(fields, data));
        double[] moments = [.. currents.Select(square => Math.Sqrt(3 * square) * InverseProblem.MomentUnit)];
        return new SourceMap(problem.Head.Points, moments, AsInMne: null);
    }

    /// <summary>
    /// Dividing by the 3 x 3 resolution gives no position error. MNE divides by its trace, which for free orientations
    /// does.
    /// </summary>
    private SourceMap Sloreta()
    {
        double[] currents = MeanSquares(Times(fields, data));
        double[] traces = MeanSquares(fields);
        double[] byResolution = [.. ExplainedEnergies().Select(energy => Math.Sqrt(Math.Max(0, energy) * ridge))];
        double[] byTrace = [.. currents.Select((current, i) => Math.Sqrt(current / (traces[i] + LeastTrace) * ridge))];
        return new SourceMap(problem.Head.Points, byResolution, AsInMne: byTrace);
    }

    /// <summary>Multiplies every field of a table, as a row, by a square matrix.</summary>
    private GainTable Times(GainTable table, Matrix right)
    {
        int stride = problem.Stride;
        var product = new MultiplyMatrices(
            Left: table.Values,
            LeftStride: stride,
            Right: workspace.Upload<float>(right.Transposed().ToPaddedColumns(stride)),
            Product: workspace.Allocate<float>(3L * table.Points * stride),
            Rows: 3 * table.Points,
            Inner: problem.Whitener.Rank,
            Columns: stride
        );
        workspace.Device.Launch(product.Items, product);
        return table with { Values = product.Product };
    }

    /// <summary>Each point's energy in a table, averaged over its three axes.</summary>
    private double[] MeanSquares(GainTable table) => [.. GainEnergies.Of(workspace.Device, table)];

    /// <summary>
    /// The energy of M y that each point's three fields span, which is its standardized squared current.
    /// </summary>
    private double[] ExplainedEnergies()
    {
        var energies = workspace.Allocate<float>(fields.Points);
        var vectors = workspace.Upload<float>(data.ToPaddedColumns(problem.Stride));
        var scan = new ScanDipoles(fields, vectors, Fitted: 0, Components: data.ColumnCount, ResolutionRidge, energies);
        workspace.Device.Launch(fields.Points, scan);
        return PerPoint(energies);
    }

    private double[] PerPoint(Buffer<float> values) =>
        [.. workspace.Download(values, fields.Points).Select(value => (double)value)];
}
