using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>
/// Turns fitted positions into sources: their moments over time, orientations, uncertainties and shares of the data.
/// </summary>
internal sealed class SourceDescription
{
    // A direction with less of a dipole's energy than this is held at zero. Fitting it would only add noise to every
    // waveform.
    private const double LeastRotation = 0.02;

    // Keeps the filters finite where fields coincide.
    private const double FilterRidge = 1e-10;

    /// <param name="problem">The data.</param>
    /// <param name="fit">The positions.</param>
    /// <param name="dispersion">The variance that the fit leaves, which scales the uncertainty.</param>
    public SourceDescription(InverseProblem problem, DipoleFit fit, double dispersion)
    {
        Fitted = Dense.Zeros(problem.Head.ChannelCount, problem.Whitened.ColumnCount);
        if (fit.Positions.Length == 0)
            return;

        // Both gains and filters are [component, direction], with the directions of one dipole after another.
        Matrix[] axes = [.. fit.Positions.Select((_, i) => Axes(fit.Moments(i)))];
        var gains = Dense.JoinColumns(problem.Whitener.Rank, axes.Select((own, i) => fit.Gains(i).Times(own)));
        var filters = gains.TransposeTimes(gains).SolveRidge(gains.Transpose(), FilterRidge).Transpose();
        var covariance = fit.PositionCovariance() * dispersion;
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        VarianceExplained = gains.Orthonormalize().TransposeTimes(active).Energy() / active.Energy();

        List<Source> sources = [];
        int first = 0;
        for (int i = 0; i < axes.Length; i++)
        {
            int directions = axes[i].ColumnCount;
            var dipole = new Dipole(
                fit.Positions[i],
                Covariance: covariance.SubMatrix(3 * i, 3, 3 * i, 3),
                Axes: axes[i],
                Gains: gains.ColumnRange(first, directions),
                Filters: filters.ColumnRange(first, directions)
            );
            var (source, volts) = Describe(problem, dipole, active);
            sources.Add(source);
            Fitted += volts;
            first += directions;
        }

        Sources = [.. sources.OrderByDescending(source => source.Power)];
    }

    /// <summary>Strongest first.</summary>
    public Source[] Sources { get; } = [];

    public double VarianceExplained { get; }

    /// <summary>What the sources give at the electrodes, as [channel, time] in volts.</summary>
    public Matrix Fitted { get; }

    /// <summary>One dipole as a source, and what it gives at the electrodes.</summary>
    private static (Source Source, Matrix Volts) Describe(InverseProblem problem, Dipole dipole, Matrix active)
    {
        var strengths = dipole.Filters.TransposeTimes(problem.Whitened) * InverseProblem.MomentUnit;
        var moments = dipole.Axes.Times(strengths);
        double extreme = problem.Average.Active.Select(time => strengths[0, time]).MaxBy(Math.Abs);
        double sign = extreme < 0 ? -1 : 1;
        var activeField = dipole.Gains.Times(dipole.Filters.TransposeTimes(active));
        var channelWeights = problem.Whitener.Transposed.Times(dipole.Filters.ColumnRange(0, 1));
        var source = new Source
        {
            Position = dipole.Position,
            Uncertainty = Math.Sqrt(dipole.Covariance.Trace()),
            Covariance = dipole.Covariance.ToArray(),
            Orientation = dipole.Axes.AsColumnMajorArray().ToPoints()[0] * sign,
            Moments = moments.AsColumnMajorArray().ToPoints(),
            Waveform = (strengths.Row(0) * sign).ToArray(),
            Power = activeField.Energy() / active.Energy(),
            SpatialFilter = (channelWeights * (sign * InverseProblem.MomentUnit)).AsColumnMajorArray(),
        };
        return (source, problem.Head.GainsAt([dipole.Position]).Times(moments));
    }

    /// <summary>The directions that a dipole's moment takes, as columns, strongest first.</summary>
    private static Matrix Axes(Matrix moments)
    {
        var (energies, directions) = moments.Scatter().Eigen();
        return directions.ColumnRange(0, Math.Max(1, energies.Count(energy => energy > LeastRotation * energies[0])));
    }

    /// <summary>One dipole's part of the fit.</summary>
    /// <param name="Position">Where it lies.</param>
    /// <param name="Covariance">Of the position, as [axis, axis].</param>
    /// <param name="Axes">The directions that its moment takes, as [axis, direction].</param>
    /// <param name="Gains">Their fields, as [component, direction].</param>
    /// <param name="Filters">What gives their strengths from whitened data, as [component, direction].</param>
    private sealed record Dipole(Point3 Position, Matrix Covariance, Matrix Axes, Matrix Gains, Matrix Filters);
}
