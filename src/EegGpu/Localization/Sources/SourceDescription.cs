using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>Turns fitted positions into sources: their moments over time, orientations, uncertainties and shares of the data.</summary>
internal sealed class SourceDescription
{
    // A direction with less of a dipole's energy than this is held at zero. Fitting it would only add noise to every waveform.
    private const double LeastRotation = 0.02;

    /// <param name="problem">The data.</param>
    /// <param name="fit">The positions.</param>
    /// <param name="dispersion">The variance that the fit leaves, which scales the uncertainty.</param>
    public SourceDescription(InverseProblem problem, DipoleFit fit, double dispersion)
    {
        Fitted = Dense.Zeros(problem.Head.ChannelCount, problem.Whitened.ColumnCount);
        if (fit.Positions.Length == 0)
            return;

        Matrix[] axes = [.. fit.Positions.Select((_, i) => Axes(fit.Moments(i)))];
        Matrix gains = Dense.JoinColumns(problem.Whitener.Rank, axes.Select((own, i) => fit.Gains(i).Times(own)));
        Matrix filters = gains.TransposeTimes(gains).SolveRidge(gains.Transpose(), 1e-10).Transpose(),
            covariance = fit.PositionCovariance() * dispersion;
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        VarianceExplained = gains.Orthonormalize().TransposeTimes(active).Energy() / active.Energy();

        var sources = new List<Source>();
        for (int i = 0, first = 0; i < axes.Length; first += axes[i++].ColumnCount)
        {
            var own = filters.ColumnRange(first, axes[i].ColumnCount);
            Matrix strengths = own.TransposeTimes(problem.Whitened) * InverseProblem.MomentUnit,
                moments = axes[i].Times(strengths),
                block = covariance.SubMatrix(3 * i, 3, 3 * i, 3);
            double sign = problem.Average.Active.Select(time => strengths[0, time]).MaxBy(Math.Abs) < 0 ? -1 : 1;
            Fitted += problem.Head.GainsAt([fit.Positions[i]]).Times(moments);
            sources.Add(
                new Source
                {
                    Position = fit.Positions[i],
                    Uncertainty = Math.Sqrt(block.Trace()),
                    Covariance = block.ToArray(),
                    Orientation = axes[i].AsColumnMajorArray().ToPoints()[0] * sign,
                    Moments = moments.AsColumnMajorArray().ToPoints(),
                    Waveform = (strengths.Row(0) * sign).ToArray(),
                    Power =
                        gains.ColumnRange(first, own.ColumnCount).Times(own.TransposeTimes(active)).Energy()
                        / active.Energy(),
                    SpatialFilter = (
                        problem.Whitener.Transposed.Times(own.ColumnRange(0, 1)) * (sign * InverseProblem.MomentUnit)
                    ).AsColumnMajorArray(),
                }
            );
        }

        Sources = [.. sources.OrderByDescending(source => source.Power)];
    }

    public Source[] Sources { get; } = [];

    public double VarianceExplained { get; }

    public Matrix Fitted { get; }

    /// <summary>The directions that a dipole's moment takes, as columns, strongest first.</summary>
    private static Matrix Axes(Matrix moments)
    {
        var (energies, directions) = moments.Scatter().Eigen();
        return directions.ColumnRange(0, Math.Max(1, energies.Count(energy => energy > LeastRotation * energies[0])));
    }
}
