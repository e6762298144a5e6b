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
    public const int Batch = 32,
        Draws = 512;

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
        (this.workspace, this.weights, this.mostDipoles) = (workspace, weights, mostDipoles);
        tallies = Reduction.AllocateRows(workspace, weights.Integers.Tiles, SumsPerStep - 1);
        reduction = new Reduction(workspace, tallies.Length, SumsPerStep - 1);
        sums = workspace.Allocate<float>(Batch * SumsPerStep);
        chosen = workspace.Allocate<int>(Draws);
        draws = workspace.Allocate<Quad>(Batch * DipolesPerStep);
    }

    /// <summary>The steps recorded and not yet collected.</summary>
    public int Pending { get; private set; }

    /// <summary>Holds the index of one particle drawn from the last step's posterior.</summary>
    public Buffer<int> Typical => chosen.Skip(Draws / 2);

    /// <summary>Holds the last step's sum of squared weights.</summary>
    public Buffer<float> SumOfSquares => sums.Skip((Pending - 1) * SumsPerStep + 1);

    // The largest log-weight, the sum of squares, and the weight of each count.
    private int SumsPerStep => mostDipoles + 3;

    private int DipolesPerStep => Draws * mostDipoles;

    public void Record(Population particles, RandomKey key)
    {
        if (Pending == Batch)
            throw new InvalidOperationException("The batch must be collected before another step.");
        var device = workspace.Device;
        device.Launch(tallies.Length, new TallyCounts(weights.Integers.Values, particles.Counts, mostDipoles, tallies));
        device.Launch(1, new CopyFloats(weights.Largest, sums.Skip(Pending * SumsPerStep)));
        reduction.Sum(tallies, sums.Skip(Pending * SumsPerStep + 1));
        device.Launch(
            Draws,
            new DrawFew(weights.Integers, key.For(RandomUse.Posterior), Draws, chosen),
            new CopyChosen(particles, chosen, mostDipoles, draws.Skip(Pending * DipolesPerStep))
        );
        Pending++;
    }

    public Posterior[] Collect()
    {
        float[] allSums = workspace.Download(sums, Pending * SumsPerStep);
        Quad[] allDraws = workspace.Download(draws, Pending * DipolesPerStep);
        var posteriors = new Posterior[Pending];
        for (int step = 0; step < Pending; step++)
        {
            double[] row = [.. allSums.Skip(step * SumsPerStep).Take(SumsPerStep).Select(sum => (double)sum)];
            double total = row.Skip(2).Sum(),
                logTotal = row[0] > LogWeight.Dead / 2 ? row[0] + Math.Log(total) : double.NaN;
            posteriors[step] = new Posterior(
                [.. row.Skip(2).Select(weight => weight / total)],
                total * total / row[1],
                logTotal,
                allDraws.AsMemory(step * DipolesPerStep, DipolesPerStep)
            );
        }

        Pending = 0;
        return posteriors;
    }
}
