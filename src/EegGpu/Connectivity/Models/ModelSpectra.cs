using System.Numerics;
using System.Runtime.CompilerServices;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.Models;

/// <summary>
/// A model's measures at every time and frequency, as cells that are [time, frequency, source, target].
/// </summary>
internal sealed class ModelSpectra
{
    private const double HighestTurns = 0.5;

    private readonly IReadOnlyList<Dynamics> models;
    private readonly Job job;

    /// <param name="models">One for each time.</param>
    /// <param name="turns">Each frequency over the model's rate. Those above half of it keep values of zero.</param>
    /// <param name="grid">The axes.</param>
    /// <param name="job">Says what is wanted.</param>
    public ModelSpectra(IReadOnlyList<Dynamics> models, double[] turns, LinkGrid grid, Job job)
    {
        this.models = models;
        this.job = job;
        Turns = turns;
        Grid = grid;
        var shares = job.Options.Wanted.Where(measure => measure.IsShare());
        Values = shares.ToDictionary(measure => measure, _ => new float[grid.Cells]);
        bool isTested = job.Options.Surrogates > 0;
        Filters = new float[isTested ? 2 * grid.Cells : 0];
        Transfers = new float[isTested && job.Wants(Measure.Dtf) ? 2 * grid.Cells : 0];
        if (Values.Count > 0 || isTested)
            job.Threads.For(grid.Times * grid.Frequencies, FillPlane);
    }

    public LinkGrid Grid { get; }

    public double[] Turns { get; }

    /// <summary>Of DTF and the PDCs.</summary>
    public Dictionary<Measure, float[]> Values { get; }

    /// <summary>
    /// For surrogates to be compared with: A as a real and an imaginary part in each cell, for signals that are scaled
    /// to innovations of 1.
    /// </summary>
    public float[] Filters { get; }

    /// <summary>The same of H.</summary>
    public float[] Transfers { get; }

    /// <summary>Whether a model has this frequency, which is given over its rate.</summary>
    public static bool Reaches(double turns) => turns <= HighestTurns;

    /// <summary>Shrinks <see cref="Filters"/> to the scale of the surrogates.</summary>
    /// <param name="inflation">[frequency, source]: how many times as variable they are by chance.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Deflate(Matrix inflation)
    {
        for (int row = 0; row < Grid.Cells / Grid.Signals; row++)
        {
            var (plane, source) = Math.DivRem(row, Grid.Signals);
            float factor = (float)(1 / Math.Sqrt(inflation.At(plane % Grid.Frequencies, source)));
            foreach (ref float part in Filters.AsSpan(2 * row * Grid.Signals, 2 * Grid.Signals))
                part *= factor;
        }
    }

    /// <summary>Spectral Granger causality, given all the other signals.</summary>
    public float[] Granger()
    {
        var cells = new float[Grid.Cells];
        var precision = models[0].Noise.Inverted();
        job.Threads.For(Grid.Times * Grid.Signals, FillSource);
        return cells;

        void FillSource(int item)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var (time, source) = Math.DivRem(item, Grid.Signals);
            var granger = new GrangerSource(models[time], precision, source);
            for (int bin = 0; bin < Turns.Length && Reaches(Turns[bin]); bin++)
                Store(granger.At(Turns[bin]), cells.AsSpan(Grid.PlaneAt(time, bin) + source * Grid.Signals));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Store(double[] values, Span<float> cells)
    {
        for (int i = 0; i < values.Length; i++)
            cells[i] = (float)values[i];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void StoreScaled(Complex[,] entries, double[] scales, Span<float> cells)
    {
        for (int source = 0; source < scales.Length; source++)
        {
            for (int target = 0; target < scales.Length; target++)
            {
                double rescaling = scales[source] / scales[target];
                int at = 2 * (source * scales.Length + target);
                cells[at] = (float)(entries[target, source].Real * rescaling);
                cells[at + 1] = (float)(entries[target, source].Imaginary * rescaling);
            }
        }
    }

    private void FillPlane(int plane)
    {
        job.Cancellation.ThrowIfCancellationRequested();
        var (time, bin) = Math.DivRem(plane, Grid.Frequencies);
        if (!Reaches(Turns[bin]))
            return;

        var spectra = new DirectedSpectra(models[time], Turns[bin]);
        int first = Grid.PlaneAt(time, bin);
        foreach (var (measure, cells) in Values)
            Store(spectra.Values(measure), cells.AsSpan(first));
        if (Filters.Length > 0)
            StoreScaled(spectra.Filter, models[time].InnovationSizes, Filters.AsSpan(2 * first));
        if (Transfers.Length > 0)
            StoreScaled(spectra.Transfer, models[time].InnovationSizes, Transfers.AsSpan(2 * first));
    }
}
