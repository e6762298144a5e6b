using EegGpu.Compute;
using EegGpu.Kernels.LeadFields;
using EegGpu.Kernels.Linear;
using EegGpu.Localization.Sources;
using EegGpu.Numerics;

namespace EegGpu.Localization.Alternatives;

/// <summary>A root-mean-square map over the grid.</summary>
/// <param name="Points">The grid.</param>
/// <param name="Values">Ampere-metres for the minimum norm; a pure number for sLORETA.</param>
/// <param name="AsInMne">sLORETA as MNE scales it; null for the minimum norm, which is the same in both.</param>
internal sealed record SourceMap(Point3[] Points, double[] Values, double[]? AsInMne);

/// <summary>
/// The minimum-norm estimate (Hämäläinen and Ilmoniemi 1994) and sLORETA (Pascual-Marqui 2002), with free orientations and no
/// depth weighting. With M = (G G' + λ I)^(-1/2), the current at a point is (M g)' (M y) and its resolution is (M g)' (M g).
/// </summary>
internal static class DistributedSources
{
    private const double LeastPeak = 0.5,
        LeastSeparation = 0.025;

    public static SourceMap Map(InverseProblem problem, LocalizationOptions options, Device device)
    {
        using var workspace = new Workspace(device);
        var (gains, rank, stride) = (problem.GridGains(workspace), problem.Whitener.Rank, problem.Stride);
        var (powers, axes) = new CrossProduct(workspace, 3 * gains.Points, rank).Of(gains.Values, gains.Values).Eigen();
        double ridge = powers.Average() / (options.Snr * options.Snr);
        var root = axes.ScaleColumns(i => 1 / Math.Sqrt(Math.Max(powers[i], 0) + ridge));

        // The map is quadratic in the data, so the window enters only through a square root of its covariance.
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        var (energies, patterns) = (active.Scatter() / active.ColumnCount).Eigen();
        var data = root.TransposeTimes(patterns.ScaleColumns(i => Math.Sqrt(Math.Max(energies[i], 0))));
        var rotated = Times(gains, root);
        double[] currents = PerPoint(target => new MeanSquareGains(Times(rotated, data), target));
        if (options.Method == LocalizationMethod.MinimumNorm)
            return new SourceMap(
                problem.Head.Points,
                [.. currents.Select(square => Math.Sqrt(3 * square) * InverseProblem.MomentUnit)],
                null
            );

        // Dividing by the 3 x 3 resolution gives no position error. MNE divides by its trace, which for free orientations does.
        double[] traces = PerPoint(target => new MeanSquareGains(rotated, target));
        double[] standardized = PerPoint(target => new ScanDipoles(
            rotated,
            workspace.Upload<float>(data.ToPaddedColumns(stride)),
            0,
            rank,
            1e-6f,
            target
        ));
        return new SourceMap(
            problem.Head.Points,
            [.. standardized.Select(energy => Math.Sqrt(Math.Max(0, energy) * ridge))],
            [.. currents.Zip(traces, (current, trace) => Math.Sqrt(current / (trace + 1e-300) * ridge))]
        );

        GainTable Times(GainTable table, Matrix right)
        {
            var product = new MultiplyMatrices(
                table.Values,
                stride,
                workspace.Upload<float>(right.Transpose().ToPaddedColumns(stride)),
                workspace.Allocate<float>(3L * table.Points * stride),
                3 * table.Points,
                rank,
                stride
            );
            device.Launch(product.Items, product);
            return table with { Values = product.Product };
        }

        double[] PerPoint<TKernel>(Func<Buffer<float>, TKernel> kernel)
            where TKernel : unmanaged, IKernel
        {
            var target = workspace.Allocate<float>(gains.Points);
            device.Launch(gains.Points, kernel(target));
            return [.. workspace.Download(target, gains.Points).Select(value => (double)value)];
        }
    }

    /// <summary>The map's highest peaks as sources, with waveforms fitted there.</summary>
    public static Solution Describe(InverseProblem problem, SourceMap map, LocalizationOptions options)
    {
        var (points, values) = (problem.Head.Points, map.Values);
        var (index, nearest, peaks) = (
            new PointIndex(points),
            new int[Math.Min(27, points.Length)],
            new List<Point3>()
        );
        double top = values.Max();
        foreach (
            int point in Enumerable
                .Range(0, points.Length)
                .Where(point => values[point] >= LeastPeak * top)
                .OrderByDescending(point => values[point])
        )
        {
            index.Find(points[point], nearest);
            if (
                peaks.Count < Math.Min(options.MaxDipoles, Math.Max(1, problem.Whitener.Rank / 6))
                && nearest.All(other => values[other] <= values[point])
                && peaks.All(peak => peak.DistanceTo(points[point]) >= LeastSeparation)
            )
                peaks.Add(points[point]);
        }

        var description = new SourceDescription(
            problem,
            new DipoleFit(problem, SignalComponents.Of(problem).Patterns, [.. peaks]),
            double.NaN
        );
        return new Solution(
            [.. description.Sources.OrderBy(source => peaks.IndexOf(source.Position))],
            description.Fitted,
            description.VarianceExplained
        )
        {
            Map = map,
        };
    }
}
