using System.Runtime.CompilerServices;
using EegGpu.Compute;
using EegGpu.Compute.Gpu;
using EegGpu.Kernels.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>The axes of a measure's values.</summary>
/// <param name="Signals">How many there are.</param>
/// <param name="InBand">For each frequency, whether a link is judged on it.</param>
/// <param name="Times">1 for a fixed measure.</param>
internal sealed record LinkGrid(int Signals, bool[] InBand, int Times = 1)
{
    public int Pairs => Signals * Signals;

    public int Frequencies => InBand.Length;

    public int Cells => Times * Frequencies * Pairs;

    /// <summary>Where a plane of [source, target] starts, among cells that are [time, frequency, pair].</summary>
    public int PlaneAt(int time, int frequency) => (time * Frequencies + frequency) * Pairs;

    /// <summary>The cells as [source, target, frequency, time], with so many of those axes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NdArray<float> Arrange(float[] cells, int axes)
    {
        var values = new float[cells.Length];
        int at = 0;
        for (int pair = 0; pair < Pairs; pair++)
        {
            for (int frequency = 0; frequency < Frequencies; frequency++)
            {
                for (int time = 0; time < Times; time++)
                    values[at + time] = cells[PlaneAt(time, frequency) + pair];
                at += Times;
            }
        }

        int[] shape = [Signals, Signals, Frequencies, Times];
        return new NdArray<float>(values, shape[..axes]);
    }

    /// <summary>For each pair, the mean of its cells over the band, at that mean's peak over time.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] PeakOfBandMean(float[] cells)
    {
        int[] bins = [.. Enumerable.Range(0, Frequencies).Where(bin => InBand[bin])];
        var peaks = new double[Pairs];
        for (int time = 0; time < Times; time++)
        {
            for (int pair = 0; pair < Pairs; pair++)
            {
                double mean = 0;
                foreach (int bin in bins)
                    mean += (double)cells[PlaneAt(time, bin) + pair] / bins.Length;
                peaks[pair] = time == 0 ? mean : Math.Max(mean, peaks[pair]);
            }
        }

        return peaks;
    }
}

/// <summary>The p-values of a test.</summary>
/// <param name="Links">[source, target].</param>
/// <param name="Cells">[time, frequency, pair]; null where only the links were tested.</param>
internal sealed record Chances(double[] Links, float[]? Cells)
{
    /// <summary>Of a test that passes only where both do.</summary>
    public Chances And(Chances other) =>
        new([.. Links.Zip(other.Links, Math.Max)], Cells?.Zip(other.Cells!, Math.Max).ToArray());
}

/// <summary>One statistic of the data, and how many surrogates have reached it.</summary>
internal sealed class Tally(Workspace workspace, LinkGrid grid, Statistic statistic)
{
    // A surrogate that gives every part the same sign is the data itself, and must reach it whatever the rounding.
    private const float RoundingMargin = 0.9999f;

    private readonly float[] observed = new float[grid.Cells];
    private readonly int[] linksReached = new int[grid.Pairs];
    private readonly Buffer<float> inBand = workspace.Upload<float>([.. grid.InBand.Select(holds => holds ? 1f : 0f)]);

    private readonly TestCells cells = new(
        workspace.Allocate<float>(grid.Cells),
        workspace.Allocate<float>(grid.Cells),
        workspace.Allocate<int>(grid.Cells)
    );

    private double[] observedPeaks = [];
    private Buffer<float> sums;
    private int surrogates;

    /// <summary>Takes the data's own numbers, before any surrogate is counted against them.</summary>
    /// <param name="firstCell">Where they belong.</param>
    /// <param name="numbers">A real and an imaginary part for each cell.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Observe(int firstCell, ReadOnlySpan<float> numbers)
    {
        var values = observed.AsSpan(firstCell, numbers.Length / 2);
        for (int i = 0; i < values.Length; i++)
        {
            var value = CountSurrogates.Measure<ThreadFloat<Solo>, ThreadInt<Solo>>(
                (int)statistic,
                numbers[2 * i],
                numbers[2 * i + 1]
            );
            values[i] = value.Value * RoundingMargin;
        }

        workspace.Device.Upload<float>(values, cells.Observed.Skip(firstCell));
    }

    public void Begin(SurrogateBatch batch) => sums = batch.Workspace.Allocate<float>(2L * grid.Pairs * batch.Lanes);

    /// <summary>Counts a run of frequencies. Those of one time must come in order.</summary>
    public void Count(SurrogateBatch batch, PairSpectra spectra, int time, int firstFrequency, int frequencies)
    {
        var count = new CountSurrogates(
            spectra,
            frequencies,
            batch.Pilots,
            batch.Used,
            (int)statistic,
            inBand.Skip(firstFrequency),
            cells.Skip(grid.PlaneAt(time, firstFrequency)),
            sums,
            EndsTime: firstFrequency + frequencies == grid.Frequencies ? 1 : 0
        );
        workspace.Device.Launch(grid.Pairs, count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void End(SurrogateBatch batch)
    {
        if (batch.Pilots > 0)
            observedPeaks = ObservedPeaks();
        float[] sumsAndPeaks = workspace.Download(sums, 2 * grid.Pairs * batch.Lanes);
        for (int pair = 0; pair < grid.Pairs; pair++)
        {
            foreach (float peak in sumsAndPeaks.AsSpan((2 * pair + 1) * batch.Lanes + batch.Pilots, batch.Surrogates))
                linksReached[pair] += peak < observedPeaks[pair] ? 0 : 1;
        }

        surrogates += batch.Surrogates;
    }

    /// <summary>The data counts as one of the draws, so no p-value is zero.</summary>
    public Chances Chances()
    {
        double Share(int reached) => (reached + 1.0) / (surrogates + 1);
        int[] cellsReached = workspace.Download(cells.Reached, grid.Cells);
        float[] ofCells = Array.ConvertAll(cellsReached, reached => (float)Share(reached));
        return new Chances(Array.ConvertAll(linksReached, Share), ofCells);
    }

    /// <summary>The data's weighted sum over the band, at its peak.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[] ObservedPeaks()
    {
        float[] weighted = workspace.Download(cells.Weights, grid.Cells);
        for (int cell = 0; cell < weighted.Length; cell++)
            weighted[cell] *= observed[cell];
        int bins = grid.InBand.Count(holds => holds);
        return Array.ConvertAll(grid.PeakOfBandMean(weighted), mean => mean * bins);
    }
}
