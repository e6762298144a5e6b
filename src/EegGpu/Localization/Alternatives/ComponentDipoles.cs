using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Kernels.LeadFields;
using EegGpu.Localization.Sources;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization.Alternatives;

/// <summary>The dipole that best gives one independent component's map, counted from 1.</summary>
internal sealed record ComponentFit(int Component, Point3 Position, double ResidualVariance);

/// <summary>
/// Fits one dipole to each component's map, as EEGLAB's DIPFIT does. Those that a dipole explains are the sources.
/// </summary>
internal static class ComponentDipoles
{
    // The share of a map's variance that its dipole may leave: EEGLAB's customary limit.
    private const double MostResidual = 0.15;

    // A map's scale is arbitrary, but the fit takes its misfit for a chi-square. So every map is given this length.
    private const double MapLength = 100;

    // A position and a moment.
    private const int Unknowns = 6;

    /// <summary>
    /// The problem must have white noise: the components are themselves what a baseline would call noise.
    /// </summary>
    public static Solution Fit(InverseProblem problem, Decomposition ica, Device device, CancellationToken cancellation)
    {
        int[] rows = RowsOf(problem.Trials.Labels, ica);
        int[] kept = [.. Enumerable.Range(0, ica.Count).Except(ica.Removed)];

        // Both are [whitened component, independent component]. The filters give the activations by least squares,
        // which holds on any subset of the channels and in any reference.
        var maps = problem.Whitener.Apply(ica.Mixing.PickColumns(kept).PickRows(rows));
        var filters = maps.TransposeTimes(maps).SolveRidge(maps.Transposed()).Transposed();

        using var workspace = new Workspace(device);
        var gains = problem.GridGains(workspace);
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        var unexplained = active.Clone();
        var fitted = Dense.Zeros(rows.Length, problem.Whitened.ColumnCount);
        List<Source> sources = [];
        List<ComponentFit> fits = [];
        for (int i = 0; i < kept.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            var dipole = new MapDipole(problem, maps.ColumnRange(i, 1), device, gains);
            fits.Add(new ComponentFit(kept[i] + 1, dipole.Position, dipole.ResidualVariance));
            if (dipole.ResidualVariance > MostResidual)
                continue;

            var filter = filters.ColumnRange(i, 1);
            var activation = filter.TransposeTimes(problem.Whitened);
            var activeActivation = filter.TransposeTimes(active);
            fitted += problem.Head.GainsAt([dipole.Position]).Times(dipole.Moment).Times(activation);
            unexplained -= dipole.Field.Times(activeActivation);
            double power = dipole.Length * dipole.Length * activeActivation.Energy() / active.Energy();
            sources.Add(ToSource(dipole, activation, problem.Whitener.Transposed.Times(filter), power));
        }

        double varianceExplained = 1 - unexplained.Energy() / active.Energy();
        Source[] strongestFirst = [.. sources.OrderByDescending(source => source.Power)];
        return new Solution(strongestFirst, fitted, varianceExplained) { Components = fits };
    }

    /// <summary>Each channel's row in the decomposition.</summary>
    private static int[] RowsOf(string[] labels, Decomposition ica)
    {
        int[] rows = [.. labels.Select(ChannelLabels.Finder(ica.Labels))];
        int missing = Array.IndexOf(rows, -1);
        if (missing < 0)
            return rows;
        throw new InputException(
            $"The decomposition lacks the channel {labels[missing]}. "
                + "Leave it out with `Exclude`, or run 'clean --ica' again."
        );
    }

    /// <param name="dipole">Of the component's map.</param>
    /// <param name="activation">[1, time].</param>
    /// <param name="channelWeights">What gives the activation from the data, as [channel, 1].</param>
    /// <param name="power">The component's share of the data.</param>
    private static Source ToSource(MapDipole dipole, Matrix activation, Matrix channelWeights, double power)
    {
        double sign = activation.AsColumnMajorArray().MaxBy(Math.Abs) < 0 ? -1 : 1;
        double strength = Math.Sqrt(dipole.Moment.Energy()) * sign;
        var covariance = dipole.PositionCovariance();
        return new Source
        {
            Position = dipole.Position,
            Uncertainty = Math.Sqrt(covariance.Trace()),
            Covariance = new NdArray<double>(covariance.ToRowMajorArray(), 3, 3),
            Orientation = dipole.Moment.AsColumnMajorArray().ToPoints()[0] / strength,
            Moments = dipole.Moment.Times(activation).AsColumnMajorArray().ToPoints(),
            Waveform = (activation * strength).AsColumnMajorArray(),
            Power = power,
            SpatialFilter = (channelWeights * strength).AsColumnMajorArray(),
        };
    }

    /// <summary>The dipole that best gives one whitened map, in the map's own scale.</summary>
    private sealed class MapDipole
    {
        private readonly Matrix map;
        private readonly DipoleFit fit;

        public MapDipole(InverseProblem problem, Matrix map, Device device, GainTable gains)
        {
            this.map = map;
            Length = Math.Sqrt(map.Energy());
            var empty = new DipoleFit(problem, map * Scale, positions: []);
            fit = empty.At([empty.Scan(device, gains)]).Optimize();
            ResidualVariance = fit.Misfit / empty.Misfit;
        }

        /// <summary>The map's Euclidean norm.</summary>
        public double Length { get; }

        public double ResidualVariance { get; }

        public Point3 Position => fit.Positions[0];

        /// <summary>[axis, 1], in ampere-metres for an activation of 1.</summary>
        public Matrix Moment => fit.Moments(0) * (InverseProblem.MomentUnit / Scale);

        /// <summary>The part of the map that the dipole gives.</summary>
        public Matrix Field => map - fit.Residual / Scale;

        private double Scale => MapLength / Length;

        /// <summary>With what the dipole leaves of the map taken as the noise.</summary>
        public Matrix PositionCovariance() =>
            fit.PositionCovariance() * (fit.Misfit / Math.Max(1, map.RowCount - Unknowns));
    }
}
