using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Extended Infomax (Lee, Girolami and Sejnowski 1999): whitens the data, and lets <see cref="Picard"/> unmix it.
/// </summary>
internal static class Infomax
{
    private const int MostIterations = 1000;

    /// <summary>Decomposes pieces that are [channel, time], in two passes over them.</summary>
    /// <returns>The components, and how many samples there were.</returns>
    public static (Decomposition Components, int Samples) Fit(
        IEnumerable<Matrix> pieces,
        string[] labels,
        StorageRounding rounding,
        IcaJob job
    )
    {
        long began = Stopwatch.GetTimestamp();
        var (samples, mean, covariance) = Moments(pieces, labels.Length, job.Cancellation);
        var (variances, axes) = covariance.Eigen();
        List<string> warnings = [];
        int rank = ComponentCount.Choose(samples, rounding.Rank(variances), job.MostComponents, warnings);

        var kept = axes.ColumnRange(0, rank);
        var whitener = kept.ScaleColumns(i => 1 / Math.Sqrt(variances[i]));
        double[] whitenedMean = whitener.TransposeTimes(mean).AsColumnMajorArray();
        using var workspace = new Workspace(job.Device);
        var picard = new Picard(new InfomaxLoss(workspace, pieces.Select(Whiten), rank, samples));
        var (rotation, iterations, converged) = picard.Solve(Start(axes, rank, job.Seed), MostIterations, Report);
        if (!converged)
        {
            warnings.Add(
                $"ICA did not converge in {iterations} iterations, so its components may be mixtures. "
                    + "Look at them in the report, or try another `Seed`."
            );
        }

        // As columns of length 1, so that each activation has a variance of 1.
        var filters = rotation.Transposed();
        filters = filters.ScaleColumns(i => 1 / Math.Sqrt(filters.ColumnEnergy(i)));
        var mixing = kept.ScaleColumns(i => Math.Sqrt(variances[i])).Times(filters.Transposed().Inverse());
        var components = StrongestFirst(labels, mixing, whitener.Times(filters)) with
        {
            Iterations = iterations,
            Converged = converged,
            Warnings = warnings,
            Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds,
        };
        return (components, samples);

        Matrix Whiten(Matrix piece)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var whitened = whitener.TransposeTimes(piece);
            whitened.AddToColumns(whitenedMean, -1);
            return whitened;
        }

        void Report(int iteration)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            job.Progress?.Report(new WorkProgress("ICA", iteration, MostIterations));
        }
    }

    /// <summary>The mean is [channel, 1]. It is small, as the pieces are free of drift, so one pass is exact.</summary>
    private static (int Samples, Matrix Mean, Matrix Covariance) Moments(
        IEnumerable<Matrix> pieces,
        int channels,
        CancellationToken cancellation
    )
    {
        int samples = 0;
        var sum = Dense.Zeros(channels, 1);
        var scatter = Dense.Zeros(channels, channels);
        foreach (var piece in pieces)
        {
            cancellation.ThrowIfCancellationRequested();
            samples += piece.ColumnCount;
            Dense.AddScaled(sum.AsColumnMajorArray(), piece.MeanColumn(), piece.ColumnCount);
            scatter += piece.Scatter();
        }

        ComponentCount.RequireSamples(samples, channels);
        var mean = sum / samples;
        return (samples, mean, scatter / samples - mean.Scatter());
    }

    /// <summary>
    /// At full rank, symmetric whitening: it leaves each component nearest one electrode, which is nearer the answer
    /// than principal axes are. Else a random rotation.
    /// </summary>
    private static Matrix Start(Matrix axes, int rank, long seed)
    {
        if (rank == axes.RowCount)
            return axes;
        var random = new HostRandom(seed);
        return Matrix.Build.Dense(rank, rank, (_, _) => random.Normal()).Orthonormalize();
    }

    /// <summary>Orders maps and filters, both [channel, component], and makes each map's peak positive.</summary>
    private static Decomposition StrongestFirst(string[] labels, Matrix maps, Matrix filters)
    {
        int[] order = [.. Enumerable.Range(0, maps.ColumnCount).OrderByDescending(maps.ColumnEnergy)];
        double Sign(int place) => maps.Column(order[place]).MaxBy(Math.Abs) < 0 ? -1 : 1;
        var mixing = maps.PickColumns(order).ScaleColumns(Sign);
        var unmixing = filters.PickColumns(order).ScaleColumns(Sign).Transposed();
        return new Decomposition(labels, mixing, unmixing);
    }
}
