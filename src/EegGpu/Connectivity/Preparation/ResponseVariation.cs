using EegGpu.Connectivity.Models;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Preparation;

/// <summary>
/// Takes out how the evoked response's size and latency vary between trials, which links signals that are not coupled
/// (Truccolo et al. 2002). In each trial, each signal's response and its slope are fitted against the ongoing activity.
/// Only what varies more than that activity would make it vary is removed, so steady responses cost nothing.
/// </summary>
internal sealed class ResponseVariation
{
    // A short autoregression stands for the ongoing activity.
    private const int MostOrder = 6;
    private const int SamplesPerCoefficient = 10;
    private const int LeastTrials = 10;

    // That model first learns some of the variation, so it is fitted again without what has been found.
    private const int Passes = 3;

    // How far above the largest variance that chance gives a variance must be.
    private const double Margin = 1.1;

    private const double ShapeRidge = 1e-8;

    private readonly Runs runs;
    private readonly int order;
    private readonly HostThreads threads;

    // Each [signal, time]: the response, and its slope, which shifts it in time.
    private readonly Matrix[] shapes;

    private ResponseVariation(Runs runs, Matrix response, int order, HostThreads threads)
    {
        this.runs = runs;
        this.order = order;
        this.threads = threads;
        shapes = [response, Slope(response)];
    }

    private int Signals => runs.Signals;

    /// <summary>A shape of a signal.</summary>
    private int Amounts => shapes.Length * Signals;

    /// <param name="runs">Already without the mean response.</param>
    /// <param name="response">That response, as [signal, time].</param>
    /// <param name="threads">Do the work.</param>
    public static Runs Remove(Runs runs, Matrix response, HostThreads threads)
    {
        int affordable = Math.Min(runs.TrialLength / 4, runs.SampleCount / (SamplesPerCoefficient * runs.Signals));
        if (affordable < 1 || runs.Places.Count < LeastTrials)
            return runs;

        var variation = new ResponseVariation(runs, response, Math.Min(MostOrder, affordable), threads);
        var cleaned = runs;
        for (int pass = 0; pass < Passes && variation.Excess(cleaned) is { } amounts; pass++)
            cleaned = variation.Without(amounts);
        return cleaned;
    }

    private static Matrix Slope(Matrix response)
    {
        int last = response.ColumnCount - 1;
        return Matrix.Build.Dense(response.RowCount, response.ColumnCount, (signal, time) =>
            response.At(signal, Math.Min(time + 1, last)) - response.At(signal, Math.Max(time - 1, 0))
        );
    }

    /// <summary>[amount, trial] of what is to be removed; null if nothing varies beyond chance.</summary>
    /// <param name="ongoing">The best guess so far at the ongoing activity.</param>
    private Matrix? Excess(Runs ongoing)
    {
        var model = Mvar.Ridged(new LaggedProducts(ongoing.Pieces, order, threads), order);
        var whitener = model.ErrorFilter.Times(Dense.Whitening(model.NoiseCovariance));
        var basis = Dense.Whitening(ShapeProducts(whitener.Scatter()), ShapeRidge);

        // In this basis ongoing activity has a variance of 1 in every direction. Marchenko and Pastur (1967) give the
        // largest that it shows by chance.
        var scores = basis.TransposeTimes(Matches(whitener));
        int freedom = scores.ColumnCount - 1;
        var (variances, directions) = (scores.Scatter() / freedom).Eigen();
        double chance = Margin * Math.Pow(1 + Math.Sqrt((double)Amounts / freedom), 2);
        int count = variances.Count(variance => variance > chance);
        if (count == 0)
            return null;

        // A direction is shrunk to that variance of 1, since emptying it would take ongoing activity away too.
        var varying = directions.ColumnRange(0, count);
        var removed = varying.ScaleColumns(k => 1 - 1 / Math.Sqrt(variances[k]));
        return basis.Times(removed).Times(varying.TransposeTimes(scores));
    }

    /// <summary>[amount, amount]: the products of the whitened shapes.</summary>
    /// <param name="precision">The whitener times its transpose; each axis is a lag and then a signal.</param>
    private Matrix ShapeProducts(Matrix precision)
    {
        var gram = new LaggedProducts([shapes[0].Stack(shapes[1])], order, threads).Gram(order);
        return Matrix.Build.Dense(Amounts, Amounts, Product);

        double Product(int first, int second)
        {
            double sum = 0;
            for (int lag = 0; lag <= order; lag++)
            {
                for (int other = 0; other <= order; other++)
                {
                    double weight = precision.At(lag * Signals + first % Signals, other * Signals + second % Signals);
                    sum += weight * gram.At(lag * Amounts + first, other * Amounts + second);
                }
            }

            return sum;
        }
    }

    /// <summary>[amount, trial]: the product of each whitened trial with each whitened shape.</summary>
    private Matrix Matches(Matrix whitener)
    {
        int predicted = runs.TrialLength - order;
        Matrix[] shapeRows = [.. shapes.Select(shape => Mvar.Design(shape, order, order, predicted).Transposed())];
        Matrix[] trials = [.. runs.Courses()];
        var transposed = whitener.Transposed();
        var matches = Dense.Zeros(Amounts, trials.Length);
        threads.For(trials.Length, Match);
        return matches;

        void Match(int trial)
        {
            var white = whitener.TransposeTimes(Mvar.Design(trials[trial], order, order, predicted));
            white.CentreRows();
            var weighted = white.TransposeTimes(transposed);
            var match = matches.ColumnSpan(trial);
            for (int shape = 0; shape < shapes.Length; shape++)
            {
                for (int column = 0; column < weighted.ColumnCount; column++)
                {
                    double product = Dense.Dot(weighted.ColumnSpan(column), shapeRows[shape].ColumnSpan(column));
                    match[shape * Signals + column % Signals] += product;
                }
            }
        }
    }

    private Runs Without(Matrix amounts)
    {
        var cleaned = runs.WithPieces(piece => piece.Clone());
        for (int trial = 0; trial < amounts.ColumnCount; trial++)
        {
            var samples = cleaned.SamplesOf(trial);
            for (int shape = 0; shape < shapes.Length; shape++)
            {
                double[] values = shapes[shape].AsColumnMajorArray();
                var own = amounts.ColumnSpan(trial)[(shape * Signals)..];
                for (int i = 0; i < samples.Length; i++)
                    samples[i] -= own[i % Signals] * values[i];
            }
        }

        cleaned.Centre();
        return cleaned;
    }
}
