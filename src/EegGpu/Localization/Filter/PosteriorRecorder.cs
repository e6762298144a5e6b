using EegGpu.Compute;
using EegGpu.Kernels.Collectives;
using EegGpu.Kernels.Particles;
using EegGpu.Kernels.Random;
using EegGpu.Kernels.Resampling;
using EegGpu.Resampling;

namespace EegGpu.Localization.Filter;

/// <summary>One step's posterior, as the host sees it.</summary>
/// <param name="CountProbabilities">Exact over all particles, for 0 dipoles and up.</param>
/// <param name="EffectiveSize">The effective sample size before resampling.</param>
/// <param name="LogTotalWeight">The log of the weights' sum; not finite if every weight vanished.</param>
/// <param name="Draws">Particles drawn by weight, as [draw, slot].</param>
internal readonly record struct Posterior(
    double[] CountProbabilities,
    double EffectiveSize,
    double LogTotalWeight,
    ReadOnlyMemory<Quad> Draws
);

/// <summary>
/// Keeps a small summary of each step on the device, until the host collects a batch. The dipoles' intensity comes from
/// a stratified draw of particles: a histogram of all of them would need atomics, and cost as much as the likelihood.
/// </summary>
internal sealed class PosteriorRecorder
{
    /// <summary>The most steps between two collections.</summary>
    public const int Batch = 32;

    /// <summary>The particles drawn from each step's posterior.</summary>
    public const int Draws = 512;

    // A step's row of sums holds the largest log-weight, and then the tallies: the sum of the squared weights, and the
    // weight of each count of dipoles from 0.
    private const int LargestColumn = 0;
    private const int SquaresColumn = 1;
    private const int FirstCountColumn = 2;

    private readonly Workspace workspace;
    private readonly ParticleWeights weights;
    private readonly int mostDipoles;
    private readonly Rows tallies;
    private readonly Reduction reduction;
    private readonly Buffer<float> sums;
    private readonly Buffer<int> chosen;
    private readonly Buffer<Quad> draws;

    public PosteriorRecorder(Workspace workspace, ParticleWeights weights, int mostDipoles)
    {
        this.workspace = workspace;
        this.weights = weights;
        this.mostDipoles = mostDipoles;
        int talliesPerStep = SumsPerStep - SquaresColumn;
        tallies = Reduction.AllocateRows(workspace, weights.Integers.Tiles, talliesPerStep);
        reduction = new Reduction(workspace, tallies.Length, talliesPerStep);
        sums = workspace.Allocate<float>(Batch * SumsPerStep);
        chosen = workspace.Allocate<int>(Draws);
        draws = workspace.Allocate<Quad>(Batch * DipolesPerStep);
    }

    /// <summary>The steps recorded and not yet collected.</summary>
    public int Pending { get; private set; }

    /// <summary>Holds the index of one particle drawn from the last step's posterior.</summary>
    public Buffer<int> Typical => chosen.Skip(Draws / 2);

    /// <summary>Holds the last step's sum of squared weights.</summary>
    public Buffer<float> SumOfSquares => SumAt(Pending - 1, SquaresColumn);

    private int SumsPerStep => FirstCountColumn + mostDipoles + 1;

    private int DipolesPerStep => Draws * mostDipoles;

    public void Record(Population particles, RandomKey key)
    {
        if (Pending == Batch)
            throw new InvalidOperationException("The batch must be collected before another step.");
        var device = workspace.Device;
        device.Launch(tallies.Length, new TallyCounts(weights.Integers.Values, particles.Counts, mostDipoles, tallies));
        device.Launch(1, new CopyFloats(weights.Largest, SumAt(Pending, LargestColumn)));
        reduction.Sum(tallies, SumAt(Pending, SquaresColumn));
        device.Launch(
            Draws,
            new DrawFew(weights.Integers, key.For(RandomUse.Posterior), Draws, chosen),
            new CopyChosen(particles, chosen, mostDipoles, draws.Skip(Pending * DipolesPerStep))
        );
        Pending++;
    }

    /// <summary>Waits for the device, and takes the pending steps from it.</summary>
    public Posterior[] Collect()
    {
        float[] allSums = workspace.Download(sums, Pending * SumsPerStep);
        Quad[] allDraws = workspace.Download(draws, Pending * DipolesPerStep);
        var posteriors = new Posterior[Pending];
        for (int step = 0; step < Pending; step++)
        {
            double[] row = [.. allSums.Skip(step * SumsPerStep).Take(SumsPerStep).Select(sum => (double)sum)];
            posteriors[step] = ToPosterior(row, allDraws.AsMemory(step * DipolesPerStep, DipolesPerStep));
        }

        Pending = 0;
        return posteriors;
    }

    private static Posterior ToPosterior(double[] row, ReadOnlyMemory<Quad> drawn)
    {
        double[] countWeights = row[FirstCountColumn..];
        double total = countWeights.Sum();
        double largest = row[LargestColumn];
        bool anyLives = largest > LogWeight.Dead / 2;
        return new Posterior(
            CountProbabilities: [.. countWeights.Select(weight => weight / total)],
            EffectiveSize: total * total / row[SquaresColumn],
            LogTotalWeight: anyLives ? largest + Math.Log(total) : double.NaN,
            drawn
        );
    }

    private Buffer<float> SumAt(int step, int column) => sums.Skip(step * SumsPerStep + column);
}
