using EegGpu.Anatomy;
using EegGpu.Numerics;

namespace EegGpu.Localization.Sources;

/// <summary>A dipole whose place is settled.</summary>
/// <param name="Position">Where it lies.</param>
/// <param name="Axes">The directions that its moment takes, as [axis, direction], strongest first.</param>
/// <param name="Covariance">Of the position, as [axis, axis]; NaN if unknown.</param>
/// <param name="Probability">That it is there; NaN if unknown.</param>
internal sealed record PlacedDipole(Point3 Position, Matrix Axes, Matrix Covariance, double Probability)
{
    /// <summary>Where it may lie; null if the covariance says all.</summary>
    public Cloud? Posterior { get; init; }

    /// <summary>Whitened, as [component, direction].</summary>
    public Matrix FieldsIn(InverseProblem problem) => problem.GainsAt([Position]).Times(Axes);
}

/// <summary>
/// Turns placed dipoles into sources, with their moments over time by least squares and their shares of the data.
/// </summary>
internal sealed class SourceDescription
{
    // A direction with less of a dipole's energy than this is held at zero. Fitting it would only add noise to every
    // waveform.
    private const double LeastRotation = 0.02;

    // Keeps the filters finite where fields coincide.
    private const double FilterRidge = 1e-10;

    public SourceDescription(InverseProblem problem, PlacedDipole[] dipoles)
    {
        Fitted = Dense.Zeros(problem.Head.ChannelCount, problem.Average.Times.Length);
        if (dipoles.Length == 0)
            return;

        // Both gains and filters are [component, direction], with the directions of one dipole after another.
        Matrix[] fields = [.. dipoles.Select(dipole => dipole.FieldsIn(problem))];
        var gains = Dense.JoinColumns(problem.Whitener.Rank, fields);
        var filters = gains.TransposeTimes(gains).SolveRidge(gains.Transposed(), FilterRidge).Transposed();
        var active = problem.Whitened.PickColumns(problem.Average.Active);
        VarianceExplained = gains.Orthonormalize().TransposeTimes(active).Energy() / active.Energy();

        List<(Source Source, PlacedDipole Dipole)> sources = [];
        int first = 0;
        foreach (var (dipole, field) in dipoles.Zip(fields))
        {
            var (source, volts) = Describe(
                problem,
                dipole,
                field,
                filters.ColumnRange(first, field.ColumnCount),
                active
            );
            sources.Add((source, dipole));
            Fitted += volts;
            first += field.ColumnCount;
        }

        var strongestFirst = sources.OrderByDescending(pair => pair.Source.Power).ToArray();
        Sources = [.. strongestFirst.Select(pair => pair.Source)];
        Dipoles = [.. strongestFirst.Select(pair => pair.Dipole)];
    }

    /// <summary>Strongest first.</summary>
    public Source[] Sources { get; } = [];

    /// <summary>In the same order.</summary>
    public PlacedDipole[] Dipoles { get; } = [];

    public double VarianceExplained { get; }

    /// <summary>What the sources give at the electrodes, as [channel, time] in volts.</summary>
    public Matrix Fitted { get; }

    /// <summary>The directions that a dipole's moment takes, as columns, strongest first.</summary>
    public static Matrix Axes(Matrix moments)
    {
        var (energies, directions) = moments.Scatter().Eigen();
        return directions.ColumnRange(0, Math.Max(1, energies.Count(energy => energy > LeastRotation * energies[0])));
    }

    /// <summary>One dipole as a source, and what it gives at the electrodes.</summary>
    private static (Source Source, Matrix Volts) Describe(
        InverseProblem problem,
        PlacedDipole dipole,
        Matrix field,
        Matrix filters,
        Matrix active
    )
    {
        var strengths = filters.TransposeTimes(problem.Whitened) * InverseProblem.MomentUnit;
        var moments = dipole.Axes.Times(strengths);
        double extreme = problem.Average.Active.Select(time => strengths[0, time]).MaxBy(Math.Abs);
        double sign = extreme < 0 ? -1 : 1;
        var activeField = field.Times(filters.TransposeTimes(active));
        var channelWeights = problem.Whitener.Transposed.Times(filters.ColumnRange(0, 1));
        var source = new Source
        {
            Position = dipole.Position,
            Probability = dipole.Probability,
            Posterior = dipole.Posterior,
            Uncertainty = Math.Sqrt(dipole.Covariance.Trace()),
            Covariance = new NdArray<double>(dipole.Covariance.ToRowMajorArray(), 3, 3),
            Orientation = dipole.Axes.AsColumnMajorArray().ToPoints()[0] * sign,
            Moments = [.. moments.AsColumnMajorArray().ToPoints()],
            Waveform = [.. strengths.Row(0) * sign],
            Power = activeField.Energy() / active.Energy(),
            SpatialFilter = (channelWeights * (sign * InverseProblem.MomentUnit)).AsColumnMajorArray(),
        };
        return (source, problem.Head.GainsAt([dipole.Position]).Times(moments));
    }
}
