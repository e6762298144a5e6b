using System.Diagnostics;
using EegGpu.Compute;
using EegGpu.HeadModels;
using EegGpu.Numerics;

namespace EegGpu.Cleaning.Ica;

/// <summary>Independent components of some channels, strongest first. Activations have a variance of 1, so the maps are in volts.</summary>
/// <param name="Labels">The channels.</param>
/// <param name="Mixing">[channel, component].</param>
/// <param name="Unmixing">[component, channel].</param>
internal sealed record Decomposition(string[] Labels, Matrix Mixing, Matrix Unmixing)
{
    /// <summary>At most this many values are fitted, drawn evenly from the whole recording.</summary>
    public const int MostValues = 12_000_000;

    private const int MostIterations = 1000;

    public int Count => Mixing.ColumnCount;

    public int Iterations { get; init; }

    /// <summary>How long the fit took; zero for one that was read from a file.</summary>
    public double Seconds { get; init; }

    public bool Converged { get; init; } = true;

    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>[component, kind], from 0 to 1.</summary>
    public Matrix Scores { get; init; } = Dense.Zeros(Mixing.ColumnCount, ComponentScores.Kinds.Length);

    public double[] Frequencies { get; init; } = [];

    /// <summary>[component, frequency].</summary>
    public Matrix Spectra { get; init; } = Dense.Zeros(Mixing.ColumnCount, 0);

    /// <summary>Counted from 0.</summary>
    public int[] Removed { get; init; } = [];

    /// <summary>Their time courses, with which a cleaned file can be given them back.</summary>
    public Recordings.Recording? RemovedActivations { get; init; }

    public string Verdict(int component) =>
        Scores.Row(component).ToArray() is var scores && scores.Max() >= ComponentScores.Clear
            ? ComponentScores.Kinds[scores.ArgMax()]
            : "";

    /// <summary>Decomposes [channel, time] at its true rank.</summary>
    public static Decomposition Fit(
        Matrix samples,
        string[] labels,
        long seed,
        Device device,
        ICollection<string> warnings,
        IProgress<WorkProgress>? progress,
        CancellationToken cancellation
    )
    {
        long began = Stopwatch.GetTimestamp();
        samples = samples.Clone();
        samples.AddToColumns(samples.MeanColumn(), -1);
        var (variances, axes) = (samples.Scatter() / samples.ColumnCount).Eigen();
        int rank = SignalSpace.InvertibleRank(variances),
            least = Math.Max(20 * labels.Length, 2 * rank * rank);
        if (samples.ColumnCount < least)
            throw new InputException(
                Invariant(
                    $"ICA of {labels.Length} channels needs at least {least:N0} samples, and there are {samples.ColumnCount:N0}. Use a longer recording, or fewer `Channels`."
                )
            );
        if (rank < 2)
            throw new InputException(
                $"ICA needs at least two independent channels, and the data has a rank of {rank}."
            );
        if (samples.ColumnCount < 20 * rank * rank)
            warnings.Add(
                Invariant(
                    $"ICA had {samples.ColumnCount:N0} samples for {rank} components, where about {20 * rank * rank:N0} are advised, so weak components may stay mixed."
                )
            );

        // Symmetric whitening leaves each start component nearest one electrode, which is nearer the answer than principal axes are.
        var whitener = axes.ColumnRange(0, rank).ScaleColumns(i => 1 / Math.Sqrt(variances[i]));
        var random = new HostRandom(seed);
        var start =
            rank == labels.Length ? axes : Matrix.Build.Dense(rank, rank, (_, _) => random.Normal()).Orthonormalize();
        using var workspace = new Workspace(device);
        var (rotation, iterations, converged) = new Picard(workspace, whitener.TransposeTimes(samples)).Solve(
            start,
            MostIterations,
            iteration =>
            {
                cancellation.ThrowIfCancellationRequested();
                progress?.Report(new WorkProgress("ICA", iteration, MostIterations));
            }
        );
        if (!converged)
            warnings.Add(
                $"ICA did not converge in {iterations} iterations, so its components may be mixtures. Look at them in the report, or try another `Seed`."
            );

        var filters = rotation.Transpose();
        filters = filters.ScaleColumns(i => 1 / Math.Sqrt(Dense.Dot(filters.ColumnSpan(i), filters.ColumnSpan(i))));
        var mixing = axes.ColumnRange(0, rank)
            .ScaleColumns(i => Math.Sqrt(variances[i]))
            .Times(filters.Transpose().Inverse());
        int[] order =
        [
            .. Enumerable.Range(0, rank).OrderByDescending(i => Dense.Dot(mixing.ColumnSpan(i), mixing.ColumnSpan(i))),
        ];
        double Sign(int place) => mixing.ColumnSpan(order[place]).ToArray().MaxBy(Math.Abs) < 0 ? -1 : 1;
        return new Decomposition(
            labels,
            mixing.PickColumns(order).ScaleColumns(Sign),
            whitener.Times(filters).PickColumns(order).ScaleColumns(Sign).Transpose()
        )
        {
            Iterations = iterations,
            Converged = converged,
            Seconds = Stopwatch.GetElapsedTime(began).TotalSeconds,
        };
    }
}
