using EegGpu.Compute;
using EegGpu.Numerics;

namespace EegGpu.Localization.Filter;

/// <summary>What the filter found at one sample.</summary>
internal sealed record FilterSample(
    double[] CountProbabilities,
    double EffectiveSize,
    double LogEvidence,
    Peak[] Peaks
);

/// <summary>Drives the filter through a problem's samples, and reduces each posterior to its peaks.</summary>
internal sealed class FilterRun(Workspace workspace, FilterSetup setup, LocalizationOptions options)
{
    // A filter starts empty and gains one dipole a step, so one that starts amid activity first settles on that sample.
    private const int SettlingSteps = 24;

    // A sample holds activity if its energy is this many standard deviations above that of noise alone.
    private const int ActivityDeviations = 4;

    // About a quarter of a second of a CPU's work, so that progress and Ctrl-C stay prompt.
    private const int ParticleStepsPerBatch = 16_000_000;

    private readonly InverseProblem problem = setup.Problem;
    private readonly IPeakFinder peaks = options.IsBootstrap
        ? new IntensityPeaks(setup.Grid.Points, setup.GainSquares)
        : new SetPeaks(setup.Grid, setup.GainSquares);

    public DipoleFilter Filter { get; } = new(workspace, setup.Model, options);

    public List<FilterSample> Samples { get; } = [];

    private int Length => setup.Data.Length;

    /// <summary>Runs to the end, or to the next sample after cancellation. The samples so far are then whole.</summary>
    /// <param name="afterBatch">Called whenever the host has caught up with the device.</param>
    /// <param name="cancellation">Stops the run, without throwing.</param>
    /// <param name="longestBatch">The most samples between two such calls.</param>
    public void Run(Action? afterBatch, CancellationToken cancellation, int longestBatch = PosteriorRecorder.Batch)
    {
        int batch = Math.Clamp(ParticleStepsPerBatch / options.Particles, 1, longestBatch);
        while (Samples.Count < Length && !cancellation.IsCancellationRequested)
        {
            int first = Samples.Count;
            if (first == 0 || problem.Average.Restarts.Contains(first))
            {
                Restart(first, cancellation);
                if (cancellation.IsCancellationRequested)
                    return;
            }

            int end = Math.Min(first + batch, NextRestart(first));
            for (int sample = first; sample < end && !cancellation.IsCancellationRequested; sample++)
                Filter.Step(sample, setup[sample]);
            Filter.Resampler.ThrowIfFaulty();
            foreach (var posterior in Filter.Recorder.Collect())
                Samples.Add(Summarize(posterior));
            afterBatch?.Invoke();
        }
    }

    /// <summary>The first sample after the next gap, or the end of the data.</summary>
    private int NextRestart(int sample) =>
        problem.Average.Restarts.Where(restart => restart > sample).Append(Length).Min();

    private void Restart(int sample, CancellationToken cancellation)
    {
        Filter.Restart();
        if (HoldsActivity(sample))
        {
            // These steps take negative numbers, so that their random draws are no sample's.
            for (int step = 0; step < SettlingSteps && !cancellation.IsCancellationRequested; step++)
                Filter.Step(~(sample * SettlingSteps + step), setup[sample]);
        }

        _ = Filter.Recorder.Collect();
    }

    /// <summary>The energy of whitened noise is a chi-square, with a degree of freedom for each component.</summary>
    private bool HoldsActivity(int sample)
    {
        int freedom = problem.Whitener.Rank;
        return setup.Data.Values.ColumnEnergy(sample) / setup.Data.NoiseVariance
            > freedom + ActivityDeviations * Math.Sqrt(2 * freedom);
    }

    private FilterSample Summarize(Posterior posterior)
    {
        if (!double.IsFinite(posterior.LogTotalWeight))
            throw LikelihoodVanished(Samples.Count);

        // The weights leave out the Gaussian's constant.
        double logMeanWeight = posterior.LogTotalWeight - Math.Log(options.Particles);
        double logEvidence = logMeanWeight + setup.Data.LogPeakDensity(Samples.Count);
        Peak[] found = peaks.Find(posterior);
        return new FilterSample(posterior.CountProbabilities, posterior.EffectiveSize, logEvidence, found);
    }

    private InputException LikelihoodVanished(int sample)
    {
        double seconds = problem.Average.Times[sample];
        double amplitude = Math.Sqrt(setup.Data.Energy(sample) / problem.Whitener.Rank);
        return new InputException(
            Invariant($"Every particle's likelihood vanished at sample {sample + 1} ({seconds:0.####} s), ")
                + Invariant($"where the data is {amplitude:G3} times the noise. ")
                + "Check the noise covariance's units, remove the artefact there, or use more particles."
        );
    }
}
