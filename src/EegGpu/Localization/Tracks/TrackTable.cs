using EegGpu.Localization.Filter;
using EegGpu.Numerics;

namespace EegGpu.Localization.Tracks;

/// <summary>The smoothed tracks of a run by [time, dipole], with NaN where a column has no dipole.</summary>
internal sealed class TrackTable
{
    // Keeps the covariance on a grid of one point invertible, in square metres.
    private const double LeastVariance = 1e-10;

    // A share of the fields' mean energy. It keeps two dipoles at one place from taking huge opposite moments.
    private const double MomentRidge = 1e-3;

    public TrackTable(IReadOnlyList<FilterSample> samples, FilterSetup setup)
    {
        var options = setup.Options;
        int columns = options.MaxDipoles;
        Positions = new double[samples.Count, columns, 3];
        Moments = new double[samples.Count, columns, 3];
        Uncertainties = new double[samples.Count, columns];
        Probabilities = new double[samples.Count, columns];
        foreach (var table in new Array[] { Positions, Moments, Uncertainties, Probabilities })
            table.AsSpan<double>().Fill(double.NaN);

        double rate = setup.Problem.Trials.SampleRate;
        var linker = new TrackLinker(columns, rate);
        var smoother = new TrackSmoother(
            options.MoveProbability!.Value * setup.Grid.StepVariance,
            Math.Max(setup.Grid.CellVariance, LeastVariance),
            lag: (int)Math.Round(options.Lag!.Value * rate)
        );
        double headVariance = 3 * Math.Pow(setup.Problem.Head.PlaceError, 2);
        var linked = options.IsBootstrap ? linker.ByPlace(samples) : linker.ByPlaceAndOrientation(samples);
        foreach (var (column, source) in linked.StrongestFirst().Index())
        {
            // Nothing is smoothed across a gap in the data.
            var lives = linked.Lives(source, cuts: setup.Problem.Average.Restarts);
            foreach (var (time, peak) in lives.SelectMany(smoother.Smooth))
            {
                Put(Positions, time, column, peak.Position);
                Put(Moments, time, column, peak.Moment * InverseProblem.MomentUnit);
                Uncertainties[time, column] = Math.Sqrt(peak.Covariance.Trace + headVariance);
                Probabilities[time, column] = Math.Min(1, peak.Mass);
            }
        }

        // The adapted filter's own moments are those of data that was whitened in time.
        if (!options.IsBootstrap)
            FitMoments(setup.Problem);
    }

    /// <summary>[time, dipole, axis], in metres.</summary>
    public double[,,] Positions { get; }

    /// <summary>[time, dipole, axis], in ampere-metres.</summary>
    public double[,,] Moments { get; }

    /// <summary>The root-mean-square error of each position, with the head's.</summary>
    public double[,] Uncertainties { get; }

    public double[,] Probabilities { get; }

    private static void Put(double[,,] table, int time, int column, Point3 value)
    {
        for (int axis = 0; axis < 3; axis++)
            table[time, column, axis] = value[axis];
    }

    /// <summary>By least squares at the smoothed places, one sample at a time.</summary>
    private void FitMoments(InverseProblem problem)
    {
        for (int time = 0; time < Positions.GetLength(0); time++)
        {
            Point3 PlaceOf(int column) =>
                new(Positions[time, column, 0], Positions[time, column, 1], Positions[time, column, 2]);
            int[] present = [.. Enumerable.Range(0, Positions.GetLength(1)).Where(column => PlaceOf(column).IsFinite)];
            if (present.Length == 0)
                continue;

            var fields = problem.GainsAt([.. present.Select(PlaceOf)]);
            var matches = fields.TransposeTimes(problem.Whitened.ColumnRange(time, 1));
            var moments = fields.TransposeTimes(fields).SolveRidge(matches, MomentRidge);
            foreach (var (column, moment) in present.Zip(moments.AsColumnMajorArray().ToPoints()))
                Put(Moments, time, column, moment * InverseProblem.MomentUnit);
        }
    }
}
