using EegGpu.Connectivity.Preparation;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// Fits a model only where the data has a spectrum. Least squares would try to explain a filter's hole too, and bend
/// every coefficient to do so. So the hole is treated as missing data: it is filled with what the model expects there,
/// and the model is fitted again (Dempster, Laird and Rubin 1977).
/// </summary>
internal static class HoleFilling
{
    // Each round leaves of the error about the hole's width over the model's resolution.
    private const int MostRounds = 12;

    // The rounds end when no signal's filled power changes by more than this share.
    private const double Settled = 0.02;

    // The model's spectrum is taken at points this many hertz apart, and at no fewer and no more than so many.
    private const double PointSpacing = 0.25;
    private const int LeastPoints = 4;
    private const int MostPoints = 32;

    /// <summary>The model, whose products include the filling.</summary>
    public static Mvar Fit(Mvar unfilled, IReadOnlyList<Hole> holes, double rate, Job job)
    {
        var model = unfilled;
        var products = unfilled.Products;
        for (int round = 0; round < MostRounds && holes.Count > 0; round++)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var missing = Missing(model.Dynamics, holes, rate, products.Sums.Length, job.Threads);
            bool hasSettled = model.Products.Missing is { } before && AreClose(before[0], missing[0]);
            model = new Mvar(products with { Missing = missing }, model.Order);
            if (hasSettled)
                break;
        }

        return model;
    }

    private static bool AreClose(Matrix before, Matrix after) =>
        before.Diagonal().Zip(after.Diagonal()).All(pair => Math.Abs(pair.Second / pair.First - 1) < Settled);

    /// <summary>For each lag, the model's covariance within the holes, as [later signal, earlier signal].</summary>
    private static Matrix[] Missing(Dynamics model, IEnumerable<Hole> holes, double rate, int lags, HostThreads threads)
    {
        Point[] points = [.. holes.SelectMany(hole => PointsOf(hole, model, rate))];
        var spectra = new (Matrix Real, Matrix Imaginary)[points.Length];
        threads.For(points.Length, i =>
            spectra[i] = new DirectedSpectra(points[i].Model, points[i].Turns).CrossSpectrum()
        );
        return [.. Enumerable.Range(0, lags).Select(CovarianceAt)];

        Matrix CovarianceAt(int lag)
        {
            // A point stands for its negative frequency too.
            var covariance = Dense.Zeros(model.Signals, model.Signals);
            foreach (var ((_, turns, width), (real, imaginary)) in points.Zip(spectra))
            {
                var (sine, cosine) = double.SinCosPi(2 * turns * lag);
                Dense.AddScaled(covariance.AsColumnMajorArray(), real.AsColumnMajorArray(), 2 * width * cosine);
                Dense.AddScaled(covariance.AsColumnMajorArray(), imaginary.AsColumnMajorArray(), -2 * width * sine);
            }

            return covariance;
        }
    }

    private static IEnumerable<Point> PointsOf(Hole hole, Dynamics model, double rate)
    {
        // A spectrum that rises towards 0 Hz would feed on its own filling until the model had a unit root. So no peak
        // there may be narrower than half the hole.
        var filler = hole.Low == 0 ? model.Damped(Math.Exp(-Math.PI * hole.Width / rate)) : model;
        int count = Math.Clamp((int)(hole.Width / PointSpacing), LeastPoints, MostPoints);
        double width = hole.Width / count / rate;
        return Enumerable.Range(0, count).Select(i => new Point(filler, hole.Low / rate + (i + 0.5) * width, width));
    }

    /// <summary>A part of a hole, with its middle and its width over the rate, and the model that fills it.</summary>
    private readonly record struct Point(Dynamics Model, double Turns, double Width);
}
