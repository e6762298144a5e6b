using System.Numerics;
using EegGpu.Connectivity.Preparation;
using EegGpu.Connectivity.Surrogates;
using EegGpu.Kernels.Surrogates;
using EegGpu.Numerics;

namespace EegGpu.Connectivity.ModelFree;

/// <summary>Makes and tests the measures that are read off the cross spectra of short segments.</summary>
internal sealed class PhaseLinks
{
    // More blocks than this would not sharpen a test.
    private const int MostBlocks = 64;

    // The correlation of two Hann segments' cross spectra, where they overlap by half: the square of 1/6.
    private const double OverlapCorrelation = 1.0 / 36;

    private readonly Job job;
    private readonly LinkGrid grid;
    private readonly int blocks;
    private readonly double dependence;

    // [signal][segment][frequency].
    private readonly List<Complex[]>[] transforms;

    public PhaseLinks(LinkSignals signals, Welch welch, bool[] inBand, Job job)
    {
        this.job = job;
        grid = new LinkGrid(signals.Count, inBand);
        transforms = new List<Complex[]>[signals.Count];
        job.Threads.For(signals.Count, signal => transforms[signal] = welch.Transforms(signals.Pieces, signal));

        int segments = Math.Max(1, transforms[0].Count);
        blocks = Math.Min(segments, MostBlocks);
        int overlappingBlocks = Math.Clamp(segments - signals.Pieces.Count, 0, blocks - 1);
        dependence = (1 + 2 * OverlapCorrelation * overlappingBlocks / segments) / signals.FreeShare;
    }

    /// <summary>Of the coherency's imaginary part, which no instantaneous mixing can make. Null if untested.</summary>
    public Chances? OfLag => CoherencyTests.ElementAtOrDefault(1);

    private Chances[] CoherencyTests =>
        field ??= Test([Statistic.SquaredSize, Statistic.SquaredImaginary], phasesOnly: false);

    public Measured Of(Measure measure) =>
        measure switch
        {
            Measure.Coherence => Spectrum(measure, bin => Size(At(bin).Coherency()), CoherencyTests.FirstOrDefault()),
            Measure.Plv => PhaseLocking(),
            Measure.Wpli => Spectrum(measure, bin => At(bin).WeightedLagIndex(), OfLag),
            Measure.Psi => PhaseSlope(),
            _ => ImaginaryCoherence(),
        };

    private static Matrix Size(PairTerms sum) => sum.Real.Map2(double.Hypot, sum.Imaginary!);

    private CrossSpectra At(int bin, bool phasesOnly = false) => new(transforms, bin, phasesOnly);

    private Chances[] Test(Statistic[] statistics, bool phasesOnly) =>
        new SignFlips(grid, blocks, dependence, job).Run(statistics, (_, bin) => At(bin, phasesOnly).Terms(blocks));

    private Measured Spectrum(Measure measure, Func<int, Matrix> planeAt, Chances? chances) =>
        Measured.OfCells(measure, grid, Cells(planeAt), axes: 3, chances);

    private float[] Cells(Func<int, Matrix> planeAt)
    {
        var cells = new float[grid.Cells];
        job.Threads.For(grid.Frequencies, Fill);
        return cells;

        void Fill(int bin)
        {
            job.Cancellation.ThrowIfCancellationRequested();
            double[] plane = planeAt(bin).ToRowMajorArray();
            Array.ConvertAll(plane, value => (float)value).CopyTo(cells, grid.PlaneAt(time: 0, bin));
        }
    }

    /// <summary>Lachaux et al. (1999).</summary>
    private Measured PhaseLocking()
    {
        var chances = Test([Statistic.SquaredSize], phasesOnly: true).FirstOrDefault();
        return Spectrum(Measure.Plv, bin => Size(At(bin, phasesOnly: true).Coherency()), chances);
    }

    /// <summary>
    /// Nolte et al. (2004). A delay turns the sign every few hertz, so a link's strength is the mean size. Its sign is
    /// that of the mean over frequency of the value over its frequency, which stays positive for any lead.
    /// </summary>
    private Measured ImaginaryCoherence()
    {
        float[] cells = Cells(bin => At(bin).Coherency().Imaginary!);
        var measured = Measured.OfCells(Measure.ImaginaryCoherence, grid, cells, axes: 3, OfLag);
        double[] sizes = grid.PeakOfBandMean(Array.ConvertAll(cells, Math.Abs));
        double[] leads = grid.PeakOfBandMean([
            .. cells.Select((value, cell) => value / Math.Max(1, cell / grid.Pairs)),
        ]);
        return measured with { Strengths = [.. sizes.Zip(leads, Math.CopySign)] };
    }

    /// <summary>
    /// Nolte et al. (2008). Reversing a block's time turns the sign of its imaginary parts and keeps its real ones, so
    /// the index is a sum of terms that mixing alone gives either sign.
    /// </summary>
    private Measured PhaseSlope()
    {
        int[] bins = [.. Enumerable.Range(0, grid.Frequencies).Where(bin => grid.InBand[bin])];
        var reals = new Matrix[bins.Length];
        job.Threads.For(bins.Length, i => reals[i] = At(bins[i]).Coherency().Real);

        var none = Dense.Zeros(grid.Signals, grid.Signals);
        Matrix[] terms = [.. Enumerable.Repeat(none, job.Options.Surrogates > 0 ? blocks : 1)];
        foreach (var (i, bin) in bins.Index())
        {
            job.Cancellation.ThrowIfCancellationRequested();
            var below = i > 0 && bins[i - 1] == bin - 1 ? reals[i - 1] : none;
            var above = i + 1 < bins.Length && bins[i + 1] == bin + 1 ? reals[i + 1] : none;
            foreach (var (block, term) in At(bin).Terms(terms.Length).Index())
                terms[block] += term.Imaginary!.PointwiseMultiply(below - above);
        }

        double[] indices = terms.Aggregate((sum, term) => sum + term).ToRowMajorArray();
        double[]? twoSided = SignFlips.OfSums(terms, dependence, job);
        double[]? leading = twoSided?.Zip(indices, (p, index) => index > 0 ? p / 2 : 1 - p / 2).ToArray();
        return Measured.OfPairs(Measure.Psi, indices, leading);
    }
}
