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

    private readonly InverseProblem problem = setup.Problem;
    private readonly IntensityPeaks peaks = new(setup.Problem.Head.Points, setup.GainSquares);

    public DipoleFilter Filter { get; } = new(workspace, setup.Model, options);

    public List<FilterSample> Samples { get; } = [];

    private int Length => problem.Whitened.ColumnCount;

    /// <summary>Runs to the end, or to the next sample after cancellation. The samples so far are then whole.</summary>
    /// <param name="afterBatch">Called whenever the host has caught up with the device.</param>
    /// <param name="cancellation">Stops the run, without throwing.</param>
    /// <param name="longestBatch">The most samples between two such calls.</param>
    public void Run(Action? afterBatch, CancellationToken cancellation, int longestBatch = PosteriorRecorder.Batch)
    {
        // About a quarter of a second of a CPU's work, so that progress and Ctrl-C stay prompt.
        int batch = Math.Clamp(16_000_000 / options.Particles, 1, longestBatch);
        while (Samples.Count < Length && !cancellation.IsCancellationRequested)
        {
            int first = Samples.Count,
                end = problem
                    .Average.Restarts.Where(restart => restart > first)
                    .Append(Math.Min(first + batch, Length))
                    .Min();
            if ((first == 0 || problem.Average.Restarts.Contains(first)) && !Start(first, cancellation))
                return;
            for (int sample = first; sample < end && !cancellation.IsCancellationRequested; sample++)
                Filter.Step(sample, Data(sample));
            foreach (var posterior in Filter.Recorder.Collect())
                Samples.Add(Summarize(posterior));
            afterBatch?.Invoke();
        }
    }

    private Buffer<float> Data(int sample) => setup.Samples.Skip(sample * problem.Stride);

    private bool Start(int sample, CancellationToken cancellation)
    {
        Filter.Restart();
        var data = problem.Whitened.ColumnSpan(sample);
        bool isActive = Dense.Dot(data, data) > data.Length + 4 * Math.Sqrt(2 * data.Length);
        for (int step = 0; isActive && step < SettlingSteps && !cancellation.IsCancellationRequested; step++)
            Filter.Step(~(sample * SettlingSteps + step), Data(sample));
        Filter.Recorder.Collect();
        return !cancellation.IsCancellationRequested;
    }

    private FilterSample Summarize(Posterior posterior)
    {
        if (!double.IsFinite(posterior.LogTotalWeight))
        {
            var data = problem.Whitened.ColumnSpan(Samples.Count);
            throw new InputException(
                Invariant(
                    $"Every particle's likelihood vanished at sample {Samples.Count + 1} ({problem.Average.Times[Samples.Count]:0.####} s), where the data is {Math.Sqrt(Dense.Dot(data, data) / data.Length):G3} times the noise. Check the noise covariance's units, remove the artefact there, or use more particles."
                )
            );
        }

        double evidence =
            posterior.LogTotalWeight - Math.Log(options.Particles) - problem.Whitener.Rank * Math.Log(2 * Math.PI) / 2;
        return new FilterSample(
            posterior.CountProbabilities,
            posterior.EffectiveSize,
            evidence,
            peaks.Find(posterior, posterior.CountProbabilities.ArgMax())
        );
    }
}
