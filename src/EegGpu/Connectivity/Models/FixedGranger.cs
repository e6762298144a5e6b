using EegGpu.Connectivity.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// The Granger causality of a fixed model, with the tests that need no surrogates: given all other signals, or in a
/// model of each pair alone.
/// </summary>
internal sealed class FixedGranger
{
    private readonly LinkGrid grid;
    private readonly double[] turns;
    private readonly bool needsSpectrum;

    // Null where a link is judged on every frequency that the model has.
    private readonly double[]? bandTurns;

    /// <param name="model">Of all the signals.</param>
    /// <param name="spectra">Gives the axes.</param>
    /// <param name="job">Says what is wanted.</param>
    public FixedGranger(Mvar model, ModelSpectra spectra, Job job)
    {
        grid = spectra.Grid;
        turns = spectra.Turns;
        bool isWhole = turns.Index().All(bin => grid.InBand[bin.Index] || !ModelSpectra.Reaches(bin.Item));
        bandTurns = isWhole ? null : [.. turns.Where((_, bin) => grid.InBand[bin])];
        bool hasBand = job.Options.Selection.Band is not null;
        needsSpectrum = hasBand || job.Wants(Measure.SpectralGranger);
        Totals = new double[grid.Pairs];
        PValues = new double[grid.Pairs];
        Cells = new float[needsSpectrum ? grid.Cells : 0];

        int[] all = [.. Enumerable.Range(0, grid.Signals)];
        if (job.Options.Pairwise)
        {
            int[] pairs = [.. MeasureResult.Pairs(grid.Signals, isDirected: false)];
            job.Threads.For(pairs.Length, i => FillPair(pairs[i] / grid.Signals, pairs[i] % grid.Signals));
        }
        else
        {
            // It is computed at first use, which every thread would otherwise do.
            _ = model.Uncertainty;
            var precision = model.NoiseCovariance.Inverted();
            job.Threads.For(grid.Signals, source => Fill(model, precision, source, all, job.Cancellation));
        }

        foreach (int signal in all)
            PValues[signal * grid.Signals + signal] = 1;
        if (hasBand)
            Totals = grid.PeakOfBandMean(Cells);

        void FillPair(int first, int second)
        {
            var alone = model.OfPair(first, second);
            var precision = alone.NoiseCovariance.Inverted();
            Fill(alone, precision, source: 0, [first, second], job.Cancellation);
            Fill(alone, precision, source: 1, [first, second], job.Cancellation);
        }
    }

    /// <summary>[source, target]: over all frequencies, or the mean over the band.</summary>
    public double[] Totals { get; }

    /// <summary>[source, target], of the same.</summary>
    public double[] PValues { get; }

    /// <summary>[frequency, source, target]; empty if neither it nor a band is wanted.</summary>
    public float[] Cells { get; }

    /// <summary>One source of a model, whose signals have these numbers among all.</summary>
    private void Fill(Mvar model, Matrix precision, int source, int[] numbers, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        var granger = new GrangerSource(model.Dynamics, precision, source);
        var test = new GrangerTest(model, source);
        double[] pValues = bandTurns is null ? test.OverAllFrequencies() : test.Over(bandTurns);
        int[] targets = [.. Enumerable.Range(0, numbers.Length).Where(target => target != source)];
        int row = numbers[source] * grid.Signals;
        foreach (int target in targets)
        {
            Totals[row + numbers[target]] = granger.Total(target);
            PValues[row + numbers[target]] = pValues[target];
        }

        for (int bin = 0; needsSpectrum && bin < turns.Length && ModelSpectra.Reaches(turns[bin]); bin++)
        {
            double[] values = granger.At(turns[bin]);
            foreach (int target in targets)
                Cells[grid.PlaneAt(time: 0, bin) + row + numbers[target]] = (float)values[target];
        }
    }
}
