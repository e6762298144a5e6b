using System.Runtime.CompilerServices;
using EegGpu.Connectivity.Models;
using EegGpu.Kernels.Autoregression;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>
/// How much larger an adaptive model's errors are than its surrogates'. A surrogate keeps the data's regressors, but
/// real innovations feed back into them, which matters where a rhythm lasts as long as the filter remembers. So a few
/// recordings are simulated from the fixed model, and their known errors are compared with their own surrogates'.
/// </summary>
internal sealed class Feedback(AdaptiveShape shape, ModelFit fit, double[] turns, Job job)
{
    // Recordings are simulated until each source has about so many independent errors.
    private const double WantedErrors = 400;
    private const int MostSimulations = 8;

    // A model that is nearer than this to instability is damped, so that its simulation does not grow.
    private const double MostRadius = 0.9995;

    // So many of a simulation's surrogates are enough for their mean.
    private const int LanesUsed = 8;

    private int Signals => shape.Count;

    private int Order => shape.Order;

    /// <summary>[frequency, source]: the ratio of the two variances, and at least 1.</summary>
    public Matrix Inflation()
    {
        double independentTimes = Math.Clamp(shape.Samples / shape.Memory, 1, shape.Snapshots.Length);
        double wanted = Math.Ceiling(WantedErrors / independentTimes / (Signals - 1));
        int simulations = (int)Math.Min(wanted, MostSimulations);
        var truth = fit.Model.Dynamics.Damped(Math.Min(1, MostRadius / fit.Summary.SpectralRadius)).Coefficients;
        var sums = new Matrix[simulations];
        for (int draw = 0; draw < simulations; draw++)
            sums[draw] = SumOfRatios(truth, new HostRandom(job.Options.Seed, stream: draw));

        var mean = sums.Aggregate((sum, next) => sum + next) / (simulations * shape.Snapshots.Length);
        return mean.MapIndexed((_, _, ratio) => double.IsFinite(ratio) ? Math.Max(1, ratio) : 1);
    }

    /// <summary>Over the times of one simulation.</summary>
    private Matrix SumOfRatios(Matrix truth, HostRandom random)
    {
        var runs = shape.Signals.Runs.WithPieces(piece => Simulate(piece, truth, random));
        var simulated = shape.Of(shape.Signals with { Runs = runs });
        var surrogates = new AdaptiveErrors(simulated, fit.Model);
        int rows = AdaptiveModel.RowsFor(shape.Regressors);
        using var batch = SurrogateBatch.OfPilots(job.Device, job.Options.Seed, surrogates.Parts);
        var errors = batch.Workspace.Allocate<float>((long)Signals * rows * batch.Lanes);
        var tracker = surrogates.Tracker(batch, errors);

        var cosines = Matrix.Build.Dense(Order, turns.Length, (apart, bin) => double.CosPi(2 * turns[bin] * apart));
        var sum = Dense.Zeros(turns.Length, Signals);
        foreach (int snapshot in tracker.Run())
        {
            job.Report("Calibrating", snapshot + 1, shape.Snapshots.Length);
            var real = Dense.Zeros(Order, Signals);
            var known = tracker.Coefficients() - truth;
            AddLagProducts(real, (row, target) =>
                known.At(row, target) * shape.Scales[row % Signals] / shape.Scales[target]
            );

            var drawn = Dense.Zeros(Order, Signals);
            float[] lanes = batch.Workspace.Download(errors, Signals * rows * batch.Lanes);
            foreach (int lane in Enumerable.Range(0, LanesUsed))
                AddLagProducts(drawn, (row, target) => lanes[(target * rows + row) * batch.Lanes + lane]);
            sum += cosines.TransposeTimes(real).PointwiseDivide(cosines.TransposeTimes(drawn) / LanesUsed);
        }

        return sum;
    }

    /// <summary>
    /// Adds [lags apart, source] of the products of a source's errors in other signals. Their cosine transform is the
    /// errors' power.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddLagProducts(Matrix sums, Func<int, int, double> errorAt)
    {
        var errors = new double[Order];
        foreach (int pair in MeasureResult.Pairs(Signals, isDirected: true))
        {
            var (source, target) = Math.DivRem(pair, Signals);
            var products = sums.ColumnSpan(source);
            for (int lag = 0; lag < Order; lag++)
            {
                errors[lag] = errorAt(lag * Signals + source, target);
                for (int earlier = 0; earlier <= lag; earlier++)
                    products[lag - earlier] += (earlier == lag ? 1 : 2) * errors[lag] * errors[earlier];
            }
        }
    }

    /// <summary>From the piece's own first samples, and its residuals with random signs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Matrix Simulate(Matrix piece, Matrix truth, HostRandom random)
    {
        var residuals = fit.Model.ResidualsOf(piece);
        var simulated = piece.Clone();
        var past = new double[shape.Regressors];
        double restored = Math.Sqrt(fit.Model.ResidualShortfall);
        for (int time = Order; time < piece.ColumnCount; time++)
        {
            for (int lag = 1; lag <= Order; lag++)
                simulated.ColumnSpan(time - lag).CopyTo(past.AsSpan((lag - 1) * Signals));
            double factor = random.NextDouble() < 0.5 ? restored : -restored;
            var present = simulated.ColumnSpan(time);
            for (int target = 0; target < Signals; target++)
                present[target] = Dense.Dot(truth.ColumnSpan(target), past) + factor * residuals.At(target, time);
        }

        return simulated;
    }
}
