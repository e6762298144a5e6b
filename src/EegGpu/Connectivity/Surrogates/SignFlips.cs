using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Kernels.Surrogates;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>A complex number for each [source, target]. A real measure has no imaginary part.</summary>
internal sealed record PairTerms(Matrix Real, Matrix? Imaginary = null);

/// <summary>
/// Tests a measure that is a sum over blocks of the data. Between unrelated signals each block's term is as likely
/// to have one sign as the other, so the sum is compared with sums that have random signs.
/// </summary>
/// <param name="grid">The measure's axes.</param>
/// <param name="blocks">How many terms there are.</param>
/// <param name="dependence">How many times as variable the data's sum is as one of independent terms.</param>
/// <param name="job">The analysis.</param>
internal sealed class SignFlips(LinkGrid grid, int blocks, double dependence, Job job)
{
    /// <summary>The p-values of a measure with one real sum for each pair; null without surrogates.</summary>
    public static double[]? OfSums(Matrix[] terms, double dependence, Job job)
    {
        var flips = new SignFlips(new LinkGrid(terms[0].RowCount, InBand: [true]), terms.Length, dependence, job);
        PairTerms[] real = [.. terms.Select(term => new PairTerms(term))];
        return flips.Run([Statistic.SquaredSize], (_, _) => real).FirstOrDefault()?.Links;
    }

    /// <summary>The chances of each statistic; none without surrogates.</summary>
    /// <param name="statistics">What is compared of the sums.</param>
    /// <param name="termsAt">Each block's terms at a time and a frequency.</param>
    public Chances[] Run(Statistic[] statistics, Func<int, int, PairTerms[]> termsAt)
    {
        if (job.Options.Surrogates == 0)
            return [];
        using var workspace = new Workspace(job.Device);
        Tally[] tallies = [.. statistics.Select(statistic => new Tally(workspace, grid, statistic))];
        long floatsPerLane = 2L * grid.Pairs * (1 + tallies.Length) + blocks;
        foreach (var batch in SurrogateBatch.All(job.Device, job.Options, blocks, floatsPerLane))
            Count(batch, tallies, termsAt);
        return [.. tallies.Select(tally => tally.Chances())];
    }

    private void Count(SurrogateBatch batch, Tally[] tallies, Func<int, int, PairTerms[]> termsAt)
    {
        var packed = new float[2 * grid.Pairs * blocks];
        var terms = batch.Workspace.Allocate<float>(packed.Length);
        var sums = batch.NewSpectra(grid.Signals, frequencies: 1);
        int planes = grid.Times * grid.Frequencies;
        Array.ForEach(tallies, tally => tally.Begin(batch));
        for (int plane = 0; plane < planes; plane++)
        {
            job.Report("Surrogates", batch.Before + (long)batch.Surrogates * plane / planes, job.Options.Surrogates);
            var (time, frequency) = Math.DivRem(plane, grid.Frequencies);
            float[] observed = Pack(termsAt(time, frequency), packed);
            job.Device.Upload<float>(packed, terms);
            batch.SumWithSigns(terms, 2 * grid.Pairs, sums.Values);
            foreach (var tally in tallies)
            {
                if (batch.Pilots > 0)
                    tally.Observe(grid.PlaneAt(time, frequency), observed);
                tally.Count(batch, sums, time, frequency, frequencies: 1);
            }
        }

        Array.ForEach(tallies, tally => tally.End(batch));
    }

    /// <summary>Lays the terms out as [source, target, real and imaginary, block].</summary>
    /// <returns>The data's own sums, on the scale of independent terms.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float[] Pack(PairTerms[] terms, float[] packed)
    {
        var sums = new float[2 * grid.Pairs];
        double shrinking = 1 / Math.Sqrt(dependence);
        double[]?[][] parts =
        [
            [.. terms.Select(term => term.Real.AsColumnMajorArray())],
            [.. terms.Select(term => term.Imaginary?.AsColumnMajorArray())],
        ];
        for (int entry = 0; entry < 2 * grid.Pairs; entry++)
        {
            var (stored, part) = Math.DivRem(entry, 2);
            var (target, source) = Math.DivRem(stored, grid.Signals);
            int row = 2 * (source * grid.Signals + target) + part;
            double sum = 0;
            for (int block = 0; block < blocks; block++)
            {
                double term = parts[part][block]?[stored] ?? 0;
                packed[row * blocks + block] = (float)term;
                sum += term;
            }

            sums[row] = (float)(sum * shrinking);
        }

        return sums;
    }
}
