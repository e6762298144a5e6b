using EegGpu.Compute;
using EegGpu.Electrodes;
using EegGpu.Localization.Sources;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Localization.Alternatives;

/// <summary>The dipole that best gives one independent component's map, counted from 1.</summary>
internal sealed record ComponentFit(int Component, Point3 Position, double ResidualVariance);

/// <summary>Fits one dipole to each component's map, as EEGLAB's DIPFIT does. Those that a dipole explains are the sources.</summary>
internal static class ComponentDipoles
{
    private const double MostResidual = 0.15;

    /// <summary>The problem must have white noise: the components are themselves what a baseline would call noise.</summary>
    public static Solution Fit(InverseProblem problem, Decomposition ica, Device device, CancellationToken cancellation)
    {
        int[] rows = [.. problem.Trials.Labels.Select(ChannelLabels.Finder(ica.Labels))];
        if (rows.Contains(-1))
            throw new InputException(
                $"The decomposition lacks the channel {problem.Trials.Labels[Array.IndexOf(rows, -1)]}. Leave it out with `Exclude`, or run 'clean --ica' again."
            );
        int[] kept = [.. Enumerable.Range(0, ica.Count).Except(ica.Removed)];
        Matrix maps = problem.Whitener.Apply(ica.Mixing.PickColumns(kept).PickRows(rows));

        // Activations by least squares, which holds on any subset of the channels and in any reference.
        Matrix filters = maps.TransposeTimes(maps).SolveRidge(maps.Transpose()).Transpose(),
            active = problem.Whitened.PickColumns(problem.Average.Active);
        using var workspace = new Workspace(device);
        var gains = problem.GridGains(workspace);
        var (fitted, explained) = (Dense.Zeros(rows.Length, problem.Whitened.ColumnCount), active.Clone());
        List<Source> sources = [];
        List<ComponentFit> fits = [];
        for (int i = 0; i < kept.Length; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            Matrix map = maps.ColumnRange(i, 1),
                filter = filters.ColumnRange(i, 1);
            double size = Math.Sqrt(map.Energy()),
                scale = 100 / size;
            var empty = new DipoleFit(problem, map * scale, []);
            var fit = empty.At([empty.Scan(device, gains)]).Optimize();
            fits.Add(new ComponentFit(kept[i] + 1, fit.Positions[0], fit.Misfit / empty.Misfit));
            if (fits[^1].ResidualVariance > MostResidual)
                continue;
            Matrix moment = fit.Moments(0) * (InverseProblem.MomentUnit / scale),
                course = filter.TransposeTimes(problem.Whitened),
                covariance = fit.PositionCovariance() * (fit.Misfit / Math.Max(1, map.RowCount - 6));
            double strength = Math.Sqrt(moment.Energy()) * (course.AsColumnMajorArray().MaxBy(Math.Abs) < 0 ? -1 : 1);
            fitted += problem.Head.GainsAt(fit.Positions).Times(moment).Times(course);
            explained -= (map - fit.Residual / scale).Times(filter.TransposeTimes(active));
            sources.Add(
                new Source
                {
                    Position = fit.Positions[0],
                    Uncertainty = Math.Sqrt(covariance.Trace()),
                    Covariance = covariance.ToArray(),
                    Orientation = moment.AsColumnMajorArray().ToPoints()[0] / strength,
                    Moments = moment.Times(course).AsColumnMajorArray().ToPoints(),
                    Waveform = (course * strength).AsColumnMajorArray(),
                    Power = size * size * filter.TransposeTimes(active).Energy() / active.Energy(),
                    SpatialFilter = (problem.Whitener.Transposed.Times(filter) * strength).AsColumnMajorArray(),
                }
            );
        }

        return new Solution(
            [.. sources.OrderByDescending(source => source.Power)],
            fitted,
            1 - explained.Energy() / active.Energy()
        )
        {
            Components = fits,
        };
    }
}
