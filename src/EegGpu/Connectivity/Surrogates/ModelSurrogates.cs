using EegGpu.Compute;
using EegGpu.Connectivity.Models;
using EegGpu.Kernels.Autoregression;
using EegGpu.Kernels.Surrogates;

namespace EegGpu.Connectivity.Surrogates;

/// <summary>Draws the errors that a model's coefficients have by chance.</summary>
internal interface ICoefficientErrors
{
    /// <summary>How many signs a surrogate takes.</summary>
    int Parts { get; }

    /// <summary>Yields each time in turn, once the buffer holds that time's errors.</summary>
    /// <param name="batch">The surrogates.</param>
    /// <param name="errors">[target, regressor, lane], for signals with innovations of 1. It starts as zeros.</param>
    IEnumerable<int> Draw(SurrogateBatch batch, Buffer<float> errors);
}

/// <summary>
/// Tests a model's links by a wild bootstrap (Wu 1986; Goncalves and Kilian 2004). In the model less one link, that
/// link's estimate is nothing but its error. Errors are drawn by giving the innovations random signs, so each link is
/// tested with the rest of the network, the correlations and the changes of variance all in place.
/// </summary>
internal sealed class ModelSurrogates(ModelSpectra observed, int order, Job job)
{
    // The surrogates' spectra are made for so many bytes of frequencies at a time: on a CPU, what stays in its cache.
    private const long CpuChunkBytes = 2 << 20;
    private const long GpuChunkBytes = 128 << 20;

    private readonly LinkGrid grid = observed.Grid;
    private readonly Device device = job.Device;

    private int Rows => AdaptiveModel.RowsFor(order * grid.Signals);

    public Dictionary<Measure, Chances> Run(IEnumerable<Measure> measures, ICoefficientErrors errors)
    {
        using var workspace = new Workspace(device);
        var tallies = measures.Select(TestOf).Distinct().ToDictionary(test => test, test => Start(test, workspace));
        var phases = workspace.Upload<float>(Phases());
        long floatsPerLane = (long)grid.Signals * Rows + 2L * grid.Pairs * (2 + tallies.Count);
        foreach (var batch in SurrogateBatch.All(device, job.Options, errors.Parts, floatsPerLane))
            Count(batch, errors, phases, tallies);

        var chances = tallies.ToDictionary(entry => entry.Key, entry => entry.Value.Chances());
        return measures.ToDictionary(measure => measure, measure => chances[TestOf(measure)]);
    }

    /// <summary>All but the DTF vanish where the link's own coefficients do, so they can share a test.</summary>
    private static Test TestOf(Measure measure) =>
        new(
            IsOfPaths: measure == Measure.Dtf,
            measure == Measure.Gopdc ? Statistic.ProductOfParts : Statistic.SquaredSize
        );

    private Tally Start(Test test, Workspace workspace)
    {
        var tally = new Tally(workspace, grid, test.Statistic);
        tally.Observe(firstCell: 0, test.IsOfPaths ? observed.Transfers : observed.Filters);
        return tally;
    }

    private void Count(
        SurrogateBatch batch,
        ICoefficientErrors source,
        Buffer<float> phases,
        Dictionary<Test, Tally> tallies
    )
    {
        int chunk = FrequenciesAtOnce(batch);
        var errors = batch.Workspace.Allocate<float>((long)grid.Signals * Rows * batch.Lanes);
        var spectra = batch.NewSpectra(grid.Signals, chunk);
        var scratch = batch.NewSpectra(grid.Signals, chunk);
        int floatsPerTime = 2 * grid.Frequencies * grid.Pairs;
        var transfers = batch.Workspace.Allocate<float>(floatsPerTime);
        Tally[] ofLinks = [.. tallies.Where(entry => !entry.Key.IsOfPaths).Select(entry => entry.Value)];
        var ofPaths = tallies.GetValueOrDefault(TestOf(Measure.Dtf));

        foreach (var tally in tallies.Values)
            tally.Begin(batch);
        foreach (int time in source.Draw(batch, errors))
        {
            if (ofPaths is not null)
                device.Upload<float>(observed.Transfers.AsSpan(time * floatsPerTime, floatsPerTime), transfers);
            for (int first = 0; first < grid.Frequencies; first += chunk)
                CountChunk(time, first, Math.Min(chunk, grid.Frequencies - first));
        }

        foreach (var tally in tallies.Values)
            tally.End(batch);

        void CountChunk(int time, int first, int count)
        {
            long done = batch.Before + (long)batch.Surrogates * grid.PlaneAt(time, first + count) / grid.Cells;
            job.Report("Surrogates", done, job.Options.Surrogates);
            var transform = new TransformErrors(errors, Rows, order, phases.Skip(2 * first * order), count, spectra);
            device.Launch(grid.Pairs * batch.Lanes, transform);
            foreach (var tally in ofLinks)
                tally.Count(batch, spectra, time, first, count);
            if (ofPaths is null)
                return;
            ToPathErrors(spectra, scratch, transfers.Skip(2 * first * grid.Pairs), count);
            ofPaths.Count(batch, spectra, time, first, count);
        }
    }

    /// <summary>An error dA in the model's filter changes its transfer function H by H dA H.</summary>
    private void ToPathErrors(PairSpectra spectra, PairSpectra scratch, Buffer<float> transfers, int frequencies)
    {
        const int TargetStep = 2;
        int sourceStep = 2 * grid.Signals;
        int items = frequencies * grid.Signals * spectra.Lanes;
        device.Launch(items, new MultiplySpectra(spectra, transfers, TargetStep, sourceStep, scratch));
        device.Launch(items, new MultiplySpectra(scratch, transfers, sourceStep, TargetStep, spectra));
    }

    private int FrequenciesAtOnce(SurrogateBatch batch)
    {
        long bytesPerFrequency = 2L * sizeof(float) * grid.Pairs * batch.Lanes;
        long fitting = (device.IsGpu ? GpuChunkBytes : CpuChunkBytes) / bytesPerFrequency;
        return (int)Math.Clamp(fitting, 1, grid.Frequencies);
    }

    private float[] Phases()
    {
        var phases = observed.Turns.SelectMany(turns => DirectedSpectra.PhasesOf(turns, order));
        return [.. phases.SelectMany(phase => new[] { (float)phase.Real, (float)phase.Imaginary })];
    }

    /// <param name="IsOfPaths">Whether it is of the transfer function, and not of the link's own coefficients.</param>
    /// <param name="Statistic">What is compared.</param>
    private readonly record struct Test(bool IsOfPaths, Statistic Statistic);
}
