using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Numerics;
using EegGpu.Recordings;

namespace EegGpu.Cleaning.Ica;

/// <summary>
/// Extended Infomax (Lee, Girolami and Sejnowski 1999): whitens the data, and lets <see cref="Picard"/> unmix it.
/// </summary>
internal static class Infomax
{
    private const int MostIterations = 1000;

    // Samples for each entry of the unmixing matrix: the usual rule of thumb, and the fewest that are tried at all.
    private const int AdvisedSamples = 20;
    private const int LeastSamples = 2;

    private const int LeastSamplesPerChannel = 20;

    /// <summary>Decomposes [channel, time] at its true rank.</summary>
    public static Decomposition Fit(
        Matrix samples,
        string[] labels,
        long seed,
        Device device,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        long began = Stopwatch.GetTimestamp();
        var centred = samples.Clone();
        centred.CentreRows();
        var (variances, axes) = (centred.Scatter() / centred.ColumnCount).Eigen();
        int rank = SignalSpace.InvertibleRank(variances);
        List<string> warnings = [];
        RequireEnough(centred.ColumnCount, labels.Length, rank, warnings);

        var kept = axes.ColumnRange(0, rank);
        var whitener = kept.ScaleColumns(i => 1 / Math.Sqrt(variances[i]));
        using var workspace = new Workspace(device);
        var picard = new Picard(workspace, whitener.TransposeTimes(centred));
        var (rotation, iterations, converged) = picard.Solve(Start(axes, rank, seed), MostIterations, Report);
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
        return StrongestFirst(labels, mixing, whitener.Times(filters)) with
        {
            Iterations = iterations,
            Converged = converged,
            Warnings = warnings,
            Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds,
        };

        void Report(int iteration)
        {
            cancellation.ThrowIfCancellationRequested();
            progress?.Report(new WorkProgress("ICA", iteration, MostIterations));
        }
    }

    private static void RequireEnough(int samples, int channels, int rank, List<string> warnings)
    {
        int least = Math.Max(LeastSamplesPerChannel * channels, LeastSamples * rank * rank);
        if (samples < least)
        {
            throw new InputException(
                Invariant($"ICA of {channels} channels needs at least {least:N0} samples, and there are {samples:N0}. ")
                    + "Use a longer recording, or fewer `Channels`."
            );
        }

        if (rank < 2)
        {
            throw new InputException(
                $"ICA needs at least two independent channels, and the data has a rank of {rank}."
            );
        }

        int advised = AdvisedSamples * rank * rank;
        if (samples < advised)
        {
            warnings.Add(
                Invariant($"ICA had {samples:N0} samples for {rank} components, where about {advised:N0} are advised, ")
                    + "so weak components may stay mixed."
            );
        }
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
